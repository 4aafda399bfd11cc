import { existsSync, writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import jsYaml from 'js-yaml'
import { checkOpenApi } from '../openapi/check.js'
import { diffOpenApi, majorOf } from '../openapi/diff/diff.js'
import { fails } from '../openapi/diff/finding.js'
import { loadOpenApi } from '../openapi/document/load.js'
import { emitOpenApi } from '../openapi/emit/emit.js'
import { FORMATS, formatFindings } from '../openapi/report/format.js'
import { toStartingFile } from '../openapi/report/starting-file.js'
import { printable } from '../openapi/report/text.js'
import { checkExists } from './paths.js'
import { UsageError } from './usage.js'

const TEXT = { type: 'string' } as const

function wholeNumber(text: string | undefined, flag: string): number | undefined {
  if (text === undefined || /^\d{1,15}$/.test(text)) return text === undefined ? undefined : Number(text)
  throw new UsageError(`--${flag} must be a whole number, not ${text}`)
}

function chooseFormat<Format extends string>(
  text: string | undefined,
  formats: readonly Format[],
): Format | undefined {
  const format = formats.find((known) => known === text)
  if (text !== undefined && !format) throw new UsageError(`--format must be one of ${formats.join(', ')}`)
  return format
}

function oneFile(command: string, [file, ...extra]: string[]): string {
  if (file === undefined || extra.length > 0) throw new UsageError(`openapi ${command} takes one file`)
  return checkExists(file, 'file')
}

async function check(args: string[]): Promise<boolean> {
  const { errors, warnings } = await checkOpenApi(
    oneFile('check', parseArgs({ args, allowPositionals: true }).positionals),
  )
  for (const { message } of errors) console.log(`error    ${printable(message)}`)
  for (const { message } of warnings) console.log(`warning  ${printable(message)}`)
  console.log(
    `${errors.length + warnings.length > 0 ? '\n' : ''}Errors: ${errors.length}, warnings: ${warnings.length}`,
  )
  return errors.length === 0
}

async function diff(args: string[]): Promise<boolean> {
  const options = {
    changes: TEXT,
    accept: TEXT,
    format: TEXT,
    major: TEXT,
    samples: TEXT,
    seed: TEXT,
    write: TEXT,
    all: { type: 'boolean' },
  } as const
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true })
  if (positionals.length !== 2) throw new UsageError('openapi diff takes two files')
  const [oldFile = '', file = '', changes, accept] = [...positionals, values.changes, values.accept].map(
    (path) => (path === undefined ? undefined : checkExists(path, 'file')),
  )
  const [major, samples, seed] = (['major', 'samples', 'seed'] as const).map((flag) =>
    wholeNumber(values[flag], flag),
  )
  const format = chooseFormat(values.format, FORMATS)
  if (samples && !changes)
    throw new UsageError('--samples tests the conversions of --changes, so give that too')
  if (values.write !== undefined && existsSync(values.write))
    throw new UsageError(`--write would replace ${values.write}. Name a new file`)

  const [old, now] = [await loadOpenApi(oldFile), await loadOpenApi(file)]
  const findings = await diffOpenApi(old, now, { changes, accept, major, samples, seed })
  if (values.write !== undefined) {
    const key = major ?? majorOf(old)
    if (key === undefined)
      throw new UsageError(`--write needs --major, since ${oldFile} has no major in info.version`)
    writeFileSync(values.write, toStartingFile(findings, key, values.write), { flag: 'wx' })
  }
  const title = `Upgrading ${now.title ?? 'the API'} from ${old.version ?? oldFile} to ${now.version ?? file}`
  console.log(formatFindings(findings, { format, all: values.all, title }))
  // The guide is for clients, and would not say why the run fails.
  if (format === 'markdown' && findings.some(fails)) console.error(formatFindings(findings.filter(fails)))
  return !findings.some(fails)
}

async function emit(args: string[]): Promise<boolean> {
  const { values, positionals } = parseArgs({
    args,
    options: { vendor: TEXT, major: TEXT, format: TEXT },
    allowPositionals: true,
  })
  const file = oneFile('emit', positionals)
  const [vendor, major] = [values.vendor, wholeNumber(values.major, 'major')]
  if (vendor === undefined || major === undefined)
    throw new UsageError('openapi emit needs --vendor and --major')
  const format = chooseFormat(values.format, ['json', 'yaml'])
  const emitted = emitOpenApi(await loadOpenApi(file), { vendor, major })
  console.log(
    format === 'yaml' ? jsYaml.dump(emitted, { lineWidth: -1 }).trimEnd() : JSON.stringify(emitted, null, 2),
  )
  return true
}

export function openApiCommand([name, ...args]: string[]): Promise<boolean> {
  if (name === 'check') return check(args)
  if (name === 'diff') return diff(args)
  if (name === 'emit') return emit(args)
  throw new UsageError('openapi is followed by check, diff or emit')
}
