import { parseJson, stringifyJson } from '../../body/json-codecs.js'
import { essenceOf } from '../../media-type/parse.js'
import type {
  Conversion,
  ConversionContext,
  HeaderChanges,
  HeaderReader,
} from '../../versioning/conversion.js'
import type { Direction } from '../../versioning/plan.js'
import type { OperationPlan } from '../changes/operations.js'
import { spell } from '../compare/difference.js'
import { Side } from '../compare/side.js'
import { DATA_TYPE } from '../diff/bodies.js'
import { pairResponses } from '../diff/responses.js'
import type { OperationPair } from '../diff/root.js'
import type { Contents, Parameter } from '../document/model.js'
import type { Place } from '../document/place.js'
import type { Schema } from '../schema/model.js'
import { typesOf } from '../schema/parts.js'

/** A part of a message, as it is written, as it must arrive, and the real conversion between the two. */
export interface Message {
  readonly label: string
  readonly direction: Direction
  readonly from: Schema
  readonly to: Schema
  convert(value: unknown): unknown
}

function dataOf(contents: Contents | undefined): { type: string; schema: Schema } | undefined {
  const all = [...(contents ?? [])].flatMap(([label, { schema, itemSchema }]) => {
    const [type, own] = [essenceOf(label), itemSchema ?? schema]
    return own && DATA_TYPE.test(type) ? [{ type, schema: own }] : []
  })
  return all.find(({ type }) => type === 'application/json') ?? all[0]
}

/** Parameters as one object. Those that are objects themselves have no one spelling, and are left out. */
function objectOf(parameters: readonly Parameter[], place: Place): Schema {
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

function write(value: unknown, parameters: readonly Parameter[]): URLSearchParams {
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

function read(sent: URLSearchParams, parameters: readonly Parameter[]): unknown {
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

function changeHeaders(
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

/** The parts of an operation's messages that a conversion touches. */
export function messagesOf(
  { old, now, label }: OperationPair,
  { conversion, edits }: OperationPlan,
  major: number,
): Message[] {
  const context: ConversionContext = { version: major, warn() {}, used() {} }
  const messages: Message[] = []
  function addParameters(
    name: string,
    direction: Direction,
    from: Parameter[],
    to: Parameter[],
    step: (sent: URLSearchParams) => URLSearchParams,
  ) {
    const convert = (value: unknown) => read(step(write(value, from)), to)
    messages.push({
      label: `${label} ${name}`,
      direction,
      from: objectOf(from, old.place),
      to: objectOf(to, now.place),
      convert,
    })
  }
  const sentIn = (place: Parameter['in']) =>
    [old, now].map(({ parameters }) => parameters.filter((parameter) => parameter.in === place)) as [
      Parameter[],
      Parameter[],
    ]
  const { query, headers, request, response, responseHeaders }: Conversion = conversion
  if (query)
    addParameters(
      'query',
      'request',
      ...sentIn('query'),
      (sent) => new URLSearchParams(query(String(sent), context)),
    )
  if (headers)
    addParameters('header', 'request', ...sentIn('header'), (sent) =>
      changeHeaders(sent, (header) => headers(header, context)),
    )

  const [sent, taken] = [dataOf(old.body?.content), dataOf(now.body?.content)]
  if (request && sent && taken) {
    const convert = (value: unknown) =>
      parseJson(stringifyJson(request(value, { ...context, requestType: sent.type })))
    messages.push({
      label: `${label} body`,
      direction: 'request',
      from: sent.schema,
      to: taken.schema,
      convert,
    })
  }
  for (const [oldKey, key] of pairResponses(old.responses, now.responses, edits.statuses)) {
    const [before, after] = [old.responses.get(oldKey), now.responses.get(key)]
    const status = key === 'default' ? 599 : Number(key.replace('XX', '99'))
    const [from, to] = [dataOf(after?.content), dataOf(before?.content)]
    const step = from && response?.(status, from.type.includes('*') ? 'application/json' : from.type)
    if (step && from && to) {
      const convert = (value: unknown) =>
        parseJson(step.json?.(JSON.stringify(value), context) ?? stringifyJson(step.value(value, context)))
      messages.push({
        label: `${label} response.${key}`,
        direction: 'response',
        from: from.schema,
        to: to.schema,
        convert,
      })
    }
    if (!responseHeaders || !before || !after) continue
    addParameters(
      `response.${key} header`,
      'response',
      [...after.headers.values()],
      [...before.headers.values()],
      (sent) => changeHeaders(sent, (header) => responseHeaders(header, status, context)),
    )
  }
  return messages
}
