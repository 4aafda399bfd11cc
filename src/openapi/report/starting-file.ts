import { dirname, relative } from 'node:path'
import jsYaml from 'js-yaml'
import { isRecord } from '../../options/checks.js'
import { mergeDeclarations, type OpenApiFinding } from '../diff/finding.js'
import { printable, showMend } from './text.js'

type Data = Readonly<Record<string, unknown>>

const PREFACE = [
  'Each entry with "unconfirmed" is a guess. Check it, choose what is filled in, and then delete that line.',
  'Until then the proof fails, and the server does not start.',
]
const TO_DO = 'To do: '

export const isModule = (file: string) => /\.[cm]?[jt]s$/i.test(file)
const isCommonJs = (file: string) => /\.c[jt]s$/i.test(file)

const mapValues = (record: Data, map: (value: unknown, key: string) => unknown): Data =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]))

const unconfirmed = (entry: unknown) => ({ unconfirmed: true, ...(entry as Data) })

/** What would cover the findings of one step, with a mark on each entry. */
export function guessesFor(findings: readonly OpenApiFinding[]): Data {
  const merged = mergeDeclarations(findings.map(({ declaration }) => declaration))
  return mapValues(merged, (section, name) =>
    name === 'errors' ? unconfirmed(section) : mapValues(section as Data, unconfirmed),
  )
}

/** A list of names and a schema's name are short for objects. */
function spelledOut(value: unknown): Data {
  if (Array.isArray(value)) return Object.fromEntries(value.map((name) => [name, {}]))
  if (typeof value === 'string') return { schema: value }
  return isRecord(value) ? value : {}
}

/** Adds guesses to what a person has declared, and changes none of that. */
function withGuesses(earlier: unknown, guess: unknown, key = ''): unknown {
  if (earlier === undefined || earlier === null) return guess
  if (key === 'was' && !isRecord(earlier)) return [...new Set([earlier, guess].flat())]
  if (key === 'unconfirmed') return true
  if (!isRecord(guess) || typeof earlier === 'function') return earlier
  const known = spelledOut(earlier)
  return { ...known, ...mapValues(guess, (inner, name) => withGuesses(known[name], inner, name)) }
}

const holdsFunction = (value: unknown): boolean =>
  typeof value === 'function' ||
  (typeof value === 'object' && value !== null && Object.values(value).some(holdsFunction))

/** Source text for merged changes. A function cannot be copied, so it is taken from the module that has it. */
function toSource(value: unknown, origin: string, indent = ''): string {
  if (typeof value === 'function') return origin
  if (!holdsFunction(value)) return JSON.stringify(value, null, 2).replaceAll('\n', `\n${indent}`)
  if (Array.isArray(value)) return origin
  const lines = Object.entries(value as Data).flatMap(([name, inner]) => {
    const key = JSON.stringify(name)
    return inner === undefined
      ? []
      : `${indent}  ${key}: ${toSource(inner, `${origin}[${key}]`, `${indent}  `)},\n`
  })
  return `{\n${lines.join('')}${indent}}`
}

function toModule(changes: unknown, file: string, earlierFile: string | undefined): string {
  const source = `${isCommonJs(file) ? 'module.exports =' : 'export default'} ${toSource(changes, 'earlier')}\n`
  if (!holdsFunction(changes) || earlierFile === undefined) return source
  const path = JSON.stringify(`./${relative(dirname(file), earlierFile).replaceAll('\\', '/')}`)
  const load = isCommonJs(file)
    ? `const loaded = require(${path})\nconst earlier = loaded.default ?? loaded`
    : `import earlier from ${path}`
  return `${load}\n\n${source}`
}

/** Whether all of a file can be written again from its data: it has no code, and no comment of a person. */
export function canRewrite(file: string, text: string): boolean {
  const isOurs = (line: string) =>
    [...PREFACE, TO_DO].some((start) => line.replace(/^(?:#|\/\/) /, '').startsWith(start))
  const rest = text
    .split(/\r?\n/)
    .filter((line) => !isOurs(line))
    .join('\n')
  if (!isModule(file)) return /\.json$/i.test(file) || !/(?:^|\s)#/.test(rest)
  try {
    JSON.parse(rest.replace(/^\s*(?:module\.exports =|export default)/, ''))
    return true
  } catch {
    return false
  }
}

export interface StartingFile {
  readonly file: string
  /** By the name of the version that each step starts from. */
  readonly guesses: Data
  /** The changes that were declared already, and their file. */
  readonly earlier: unknown
  readonly earlierFile: string | undefined
  readonly findings: readonly OpenApiFinding[]
}

/** The declared changes and the guesses, in the format that a file's name asks for. Undefined if it cannot hold them. */
export function toStartingFile({
  file,
  guesses,
  earlier,
  earlierFile,
  findings,
}: StartingFile): string | undefined {
  const changes = withGuesses(earlier, guesses)
  // A made-up value or a function that does nothing would count as cover, so what is missing is only named.
  const missing = findings.flatMap((finding) => {
    const mend = showMend({ ...finding, declaration: undefined })
    return mend && finding.verdict === 'breaking' ? `${TO_DO}${finding.message} ${mend}` : []
  })
  const comments = (mark: string) =>
    [...PREFACE, ...missing].map((line) => `${mark} ${printable(line)}\n`).join('')
  if (isModule(file)) return comments('//') + toModule(changes, file, earlierFile)
  if (holdsFunction(changes)) return undefined
  if (/\.json$/i.test(file)) return `${JSON.stringify(changes, null, 2)}\n`
  return comments('#') + jsYaml.dump(changes, { noRefs: true, lineWidth: -1, skipInvalid: true })
}
