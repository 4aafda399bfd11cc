import { parseExactJson } from '../../body/exact-numbers.js'
import { stringifyJson } from '../../body/json-codecs.js'
import { isPlainObject } from '../../body/plain-data.js'
import type { Change, Functions } from '../../versioning/declare/edits.js'
import type { Converter } from '../../versioning/declare/field-changes.js'
import type { Direction, Plan } from '../../versioning/run/plan.js'
import { type Run, responseRun, runRequest } from '../../versioning/run/run.js'
import { convertValue } from '../../versioning/run/value/convert.js'
import type { Parameter } from '../document/model.js'
import { SEPARATORS } from '../document/styles.js'

/** How a list or an object is written as one text. A text that cannot be read is left to the app's validator. */
export interface Packing {
  read(text: string): unknown
  write(value: unknown): string
}

const AS_JSON: Packing = {
  read(text) {
    try {
      return parseExactJson(text)
    } catch {
      return undefined
    }
  },
  write: stringifyJson,
}

const asList = (separator: string): Packing => ({
  read: (text) => text.split(separator),
  write: (items) => [items].flat().join(separator),
})

/** `year,1815,author,Austen`, or with `between` as `year=1815,author=Austen`. */
const asPairs = (separator: string, between = separator): Packing => ({
  read(text) {
    const words = text.split(separator)
    const items = between === separator ? words : words.flatMap((word) => word.split(/=(.*)/s, 2))
    if (items.length % 2 !== 0) return undefined
    return Object.fromEntries(items.flatMap((name, at) => (at % 2 === 0 ? [[name, items[at + 1]]] : [])))
  },
  write: (value) =>
    isPlainObject(value)
      ? Object.entries(value)
          .map((pair) => pair.join(between))
          .join(separator)
      : String(value),
})

/** Undefined where each item or field is a value of its own, or where the items stand between commas. */
export function packingOf(
  { mediaType, style, explode, in: location }: Parameter,
  isObject: boolean,
): Packing | undefined {
  if (mediaType) return /[/+]json\b/.test(mediaType) ? AS_JSON : undefined
  if (location === 'header' && isObject) return asPairs(',', explode ? '=' : ',')
  if (explode || style === 'deepObject') return undefined
  const separator = SEPARATORS[style]
  if (isObject) return asPairs(separator ?? ',')
  return separator ? asList(separator) : undefined
}

function converterOf(packing: Packing, plan: Plan, direction: Direction): Converter {
  function convert(text: unknown, run: Run): unknown {
    const value = typeof text === 'string' ? packing.read(text) : undefined
    const result = convertValue(value, plan, run)
    return result === value ? text : packing.write(result)
  }
  if (direction === 'request') return (text, context) => runRequest(context, (run) => convert(text, run))
  return (text, context) => convert(text, responseRun(context, undefined, context.status))
}

function changeOf(id: string, subject: string): Change {
  return { id, rank: 4, subject, warning: (newer) => `${subject} has another form in version ${newer}.` }
}

/** Converts a parameter that holds its whole value in one text. */
export function packedFunctions(
  name: string,
  packing: Packing,
  plans: Record<Direction, Plan | undefined>,
): Functions {
  return {
    kind: 'converted',
    request: plans.request && converterOf(packing, plans.request, 'request'),
    response: plans.response && converterOf(packing, plans.response, 'response'),
    change: changeOf(`parameters.${name}`, `Parameter [${name}]`),
  }
}

const EMBEDDED_JSON = changeOf('contentSchema', 'The JSON within a text')

/** Converts the JSON that a text holds. */
export const embeddedJson = (plan: Plan, direction: Direction): Plan['converter'] => ({
  convert: converterOf(AS_JSON, plan, direction),
  change: EMBEDDED_JSON,
})
