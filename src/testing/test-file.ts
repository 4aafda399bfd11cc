import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import jsYaml from 'js-yaml'
import { isPlainObject } from '../body/plain-data.js'
import { readMarkedText } from '../body/text.js'
import { describeYamlFault, readingSchema } from '../codecs/yaml-schema.js'
import { messageOf } from '../text/quote.js'
import { asSpelled, withDoubles } from './numbers.js'

const SCHEMA = readingSchema(asSpelled)

export interface Step {
  readonly operator: string
  readonly argument: unknown
  readonly line: number
}

export interface Section {
  readonly name: string
  readonly line: number
  readonly steps: readonly Step[]
}

export interface TestFile {
  readonly setup: readonly Step[]
  readonly teardown: readonly Step[]
  readonly sections: readonly Section[]
}

/** Something wrong at a line of a test file. */
export class LineError extends Error {
  readonly line: number

  constructor(line: number, message: string, options?: ErrorOptions) {
    super(message, options)
    this.line = line
  }
}

/** The given file, or the YAML files below the given folder in the order of their names. */
export function findTestFiles(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path]
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' })
  return names
    .filter((name) => /(?:^|[\\/])[^.\\/][^\\/]*\.ya?ml$/i.test(name))
    .sort()
    .map((name) => join(path, name))
}

function loadWithLines(file: string) {
  const lines = new WeakMap<object, number>()
  const opened: number[] = []
  const listener: jsYaml.LoadOptions['listener'] = (event, { line, result }) => {
    if (event === 'open') return void opened.push(line + 1)
    const start = opened.pop() ?? 1
    if (typeof result === 'object' && result !== null && !lines.has(result)) lines.set(result, start)
  }
  try {
    // js-yaml, because real test files have under-indented lines that stricter parsers refuse.
    const documents = jsYaml.loadAll(readMarkedText(readFileSync(file)), null, {
      schema: SCHEMA,
      listener,
    })
    return { documents, lineOf: (value: unknown, near: number) => lines.get(value as object) ?? near }
  } catch (error) {
    const line = error instanceof jsYaml.YAMLException && error.mark ? error.mark.line + 1 : 1
    throw new LineError(line, describeYamlFault(error) ?? messageOf(error))
  }
}

export function readTestFile(file: string): TestFile {
  const { documents, lineOf } = loadWithLines(file)
  const parts: Section[] = []
  for (const document of documents.filter((candidate) => candidate !== null && candidate !== undefined)) {
    const line = lineOf(document, 1)
    if (!isPlainObject(document))
      throw new LineError(line, 'A document must be a section name with a list of steps')
    for (const [name, items] of Object.entries(document)) {
      // Elastic's client tests open with a map that holds for the whole file.
      if (name === 'requires' && isPlainObject(items)) {
        parts.push({ name: 'setup', line, steps: [{ operator: name, argument: items, line }] })
        continue
      }
      const given = items ?? []
      if (!Array.isArray(given)) throw new LineError(line, `Section [${name}] must be a list of steps`)
      const steps = given.map((item): Step => {
        const [entry, ...others] = isPlainObject(item) ? Object.entries(item) : []
        if (entry && others.length === 0) {
          const [operator, argument] = entry
          return {
            operator,
            argument: operator === 'do' ? argument : withDoubles(argument),
            line: lineOf(item, line),
          }
        }
        throw new LineError(
          lineOf(item, line),
          'A step must be one operator with its argument. Check the indentation',
        )
      })
      parts.push({ name, line, steps })
    }
  }
  const stepsOf = (name: string) => parts.filter((part) => part.name === name).flatMap(({ steps }) => steps)
  return {
    setup: stepsOf('setup'),
    teardown: stepsOf('teardown'),
    sections: parts.filter(({ name }) => name !== 'setup' && name !== 'teardown'),
  }
}
