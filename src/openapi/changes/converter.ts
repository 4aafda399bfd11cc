import { check, checkKeys } from '../../options/checks.js'
import { list } from '../../text/quote.js'
import { convertValue } from '../../versioning/run/convert.js'
import { checkDocument, type OpenApiDocument } from '../document/model.js'
import { type Changes, checkChanges } from './model.js'
import { planSchemas, schemaNamed } from './schema-plans.js'

export interface ConverterOptions {
  readonly changes: Changes
  /** The previous major's document, as `withOpenApi` takes it. */
  readonly previous?: OpenApiDocument
}

/**
 * A function that gives a current value of a named schema the form of a major, for webhooks and streams. It
 * never alters the value.
 *
 * @example
 * const bookFor = converterFor(now, 'Book', { changes })
 * await notify(subscriber.url, bookFor(book, subscriber.major))
 */
export function converterFor(
  document: OpenApiDocument,
  schema: string,
  options: ConverterOptions,
): (value: unknown, major: number) => unknown {
  checkDocument(document, 'document')
  checkKeys(options, '', ['changes', 'previous'])
  const { changes, previous } = options
  if (previous !== undefined) checkDocument(previous, 'previous')
  checkChanges(changes)
  const majors = Object.keys(changes).map(Number)
  check(majors.length <= 1, 'changes', 'keyed by the previous major alone', list(majors))
  const named = schemaNamed(document, schema, 'schema')
  const [old] = majors
  if (old === undefined) return (value) => value

  const plan = planSchemas({ document, previous, changes: changes[old], major: old }).response.planFor(named)
  const run = { context: { version: old, warn() {} } }
  return (value, major) => {
    check(major === old || major === old + 1, 'major', `one of ${list([old + 1, old])}`, major)
    return major === old ? convertValue(value, plan, run) : value
  }
}
