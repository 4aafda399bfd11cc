import { parseArgs } from 'node:util'
import jsYaml from 'js-yaml'
import { checkOpenApi } from '../openapi/check.js'
import { loadOpenApi } from '../openapi/document/load.js'
import { emitOpenApi } from '../openapi/emit/emit.js'
import { printable } from '../openapi/report/text.js'
import { diffCommand } from './diff-command.js'
import { oneOf, TEXT } from './flags.js'
import { checkExists } from './paths.js'
import { UsageError } from './usage.js'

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

async function emit(args: string[]): Promise<boolean> {
  const { values, positionals } = parseArgs({
    args,
    options: { vendor: TEXT, header: TEXT, major: TEXT, version: TEXT, format: TEXT },
    allowPositionals: true,
  })
  const file = oneFile('emit', positionals)
  const { vendor, header, major, version = major } = values
  if ((vendor ?? header) === undefined || version === undefined)
    throw new UsageError(
      'openapi emit needs --vendor and --major. --header will do for the one, and --version for the other',
    )
  const format = oneOf(values.format, 'format', ['json', 'yaml'])
  const emitted = emitOpenApi(await loadOpenApi(file), { vendor, header, version })
  console.log(
    format === 'yaml' ? jsYaml.dump(emitted, { lineWidth: -1 }).trimEnd() : JSON.stringify(emitted, null, 2),
  )
  return true
}

export function openApiCommand([name, ...args]: string[]): Promise<boolean> {
  if (name === 'check') return check(args)
  if (name === 'diff') return diffCommand(args)
  if (name === 'emit') return emit(args)
  throw new UsageError('openapi is followed by check, diff or emit')
}
