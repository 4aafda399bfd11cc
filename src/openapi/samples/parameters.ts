import type { HeaderChanges, HeaderReader } from '../../versioning/conversion.js'
import { spell } from '../compare/difference.js'
import { Side } from '../compare/side.js'
import type { Parameter } from '../document/model.js'
import type { Place } from '../document/place.js'
import type { Schema } from '../schema/model.js'
import { typesOf } from '../schema/parts.js'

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

function typed(text: string, { types }: Side): unknown {
  if (types.has('integer') && text.trim() !== '' && Number.isFinite(Number(text)) && !types.has('string'))
    return Number(text)
  return types.has('boolean') && /^(?:true|false)$/.test(text) ? text === 'true' : text
}

export function read(sent: URLSearchParams, parameters: readonly Parameter[]): unknown {
  const entries = parameters
    .filter((parameter) => sent.has(keyOf(parameter)))
    .map((parameter) => {
      const side = new Side(parameter.schema ? [parameter.schema] : [])
      const texts = sent.getAll(keyOf(parameter))
      if (!side.types.has('array') || side.types.has('string'))
        return [keyOf(parameter), typed(texts.join(), side)]
      const items = isRepeated(parameter)
        ? texts
        : texts.flatMap((text) => text.split(separatorOf(parameter)))
      return [keyOf(parameter), items.map((text) => typed(text, new Side(side.all('items'))))]
    })
  return Object.fromEntries(entries)
}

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
