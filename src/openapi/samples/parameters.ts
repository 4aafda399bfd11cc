import { isDeepStrictEqual } from 'node:util'
import type { HeaderChanges, HeaderReader } from '../../versioning/conversion.js'
import { spell } from '../compare/difference.js'
import type { Parameter } from '../document/model.js'
import type { Place } from '../document/place.js'
import { admits } from '../schema/admits.js'
import type { Schema } from '../schema/model.js'
import { typeOfValue, typesOf } from '../schema/parts.js'

/** Parameters as one object. Those that are objects themselves have no one spelling, and are left out. */
export function objectOf(parameters: readonly Parameter[], place: Place): Schema {
  const flat = parameters.filter(
    ({ schema, mediaType }) => schema && !mediaType && !typesOf(schema).has('object'),
  )
  const properties = new Map(flat.map((parameter) => [keyOf(parameter), parameter.schema as Schema]))
  return {
    raw: {},
    place,
    type: ['object'],
    properties,
    required: flat.filter(({ required }) => required).map(keyOf),
  }
}

const keyOf = ({ name, in: place }: Parameter) => (place === 'header' ? name.toLowerCase() : name)
const separatorOf = ({ style }: Parameter) =>
  style === 'pipeDelimited' ? '|' : style === 'spaceDelimited' ? ' ' : ','
const isRepeated = (parameter: Parameter) => parameter.in === 'query' && parameter.explode

export function write(value: unknown, parameters: readonly Parameter[]): URLSearchParams {
  const pairs = parameters.flatMap((parameter) => {
    const items = [(value as Record<string, unknown>)[keyOf(parameter)] ?? []].flat().map(spell)
    const texts = isRepeated(parameter) || items.length === 0 ? items : [items.join(separatorOf(parameter))]
    return texts.map((text) => [keyOf(parameter), text])
  })
  return new URLSearchParams(pairs)
}

function typed(text: string): unknown {
  if (/^(?:true|false)$/.test(text)) return text === 'true'
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text
}

/** Text has no types, so it is read in whichever way its schema takes it. */
function readValue(texts: readonly string[], parameter: Parameter): unknown {
  const schemas = parameter.schema ? [parameter.schema] : []
  const items = isRepeated(parameter) ? texts : texts.flatMap((text) => text.split(separatorOf(parameter)))
  const readings = [
    ...(texts.length === 1 ? [typed(texts.join()), texts.join()] : []),
    items.map(typed),
    items,
  ]
  const types = typesOf(schemas)
  return (
    readings.find((value) => admits(schemas, value)) ??
    readings.find((value) => types.has(typeOfValue(value))) ??
    readings[0]
  )
}

export function read(sent: URLSearchParams, parameters: readonly Parameter[]): unknown {
  const present = parameters.filter((parameter) => sent.has(keyOf(parameter)))
  return Object.fromEntries(
    present.map((parameter) => [keyOf(parameter), readValue(sent.getAll(keyOf(parameter)), parameter)]),
  )
}

/** Whether a value comes back from its text. An empty list does not, nor an item with a comma in it. */
export const survives = (value: unknown, parameters: readonly Parameter[]) =>
  isDeepStrictEqual(read(write(value, parameters), parameters), value)

export function changeHeaders(
  sent: URLSearchParams,
  step: (header: HeaderReader) => HeaderChanges,
): URLSearchParams {
  const changed = {
    ...Object.fromEntries(sent),
    ...step((name) => sent.get(name.toLowerCase()) ?? undefined),
  }
  return new URLSearchParams(
    Object.entries(changed).flatMap(([name, text]) => (text === undefined ? [] : [[name, text]])),
  )
}
