import { parseJson, stringifyJson } from '../../body/json-codecs.js'
import { essenceOf } from '../../media-type/parse.js'
import type { Conversion, ConversionContext } from '../../versioning/conversion.js'
import type { Direction } from '../../versioning/run/plan.js'
import type { OperationPlan } from '../changes/operations.js'
import { DATA_TYPE } from '../diff/bodies.js'
import type { OperationPair } from '../diff/operation-pair.js'
import { pairResponses } from '../diff/responses.js'
import type { Contents, Operation, Parameter } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { changeHeaders, objectOf, read, survives, write } from './parameters.js'

/** A part of a message, as it is written, as it must arrive, and the real conversion between the two. */
export interface Message {
  readonly label: string
  readonly direction: Direction
  readonly from: Schema
  readonly to: Schema
  convert(value: unknown): unknown
  /** Whether a value that fits can also be written in the message. */
  canSend?(value: unknown): boolean
}

function dataOf(contents: Contents | undefined): { type: string; schema: Schema } | undefined {
  const all = [...(contents ?? [])].flatMap(([label, { schema, itemSchema }]) => {
    const [type, own] = [essenceOf(label), itemSchema ?? schema]
    return own && DATA_TYPE.test(type) ? [{ type, schema: own }] : []
  })
  return all.find(({ type }) => type === 'application/json') ?? all[0]
}

/** The parts of an operation's messages that a conversion touches. */
function messagesOf(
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
      canSend: (value) => survives(value, from),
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

/** Messages with the same schemas are converted alike, but for a patch, and so are tested once. */
export function distinctMessages(
  pairs: readonly OperationPair[],
  planOf: (operation: Operation) => OperationPlan | undefined,
  major: number,
) {
  const groups: { message: Message; isPatch: boolean; operations: string[] }[] = []
  // An operation that only one document has is paired with itself.
  for (const pair of pairs.filter(({ isReversed, old, now }) => !isReversed && old !== now)) {
    const plan = planOf(pair.now)
    for (const message of plan ? messagesOf(pair, plan, major) : []) {
      const { direction, from, to } = message
      const isPatch = direction === 'request' && pair.now.method === 'PATCH'
      const group = groups.find(
        ({ message: other, ...own }) =>
          own.isPatch === isPatch && other.direction === direction && other.from === from && other.to === to,
      )
      if (!group) groups.push({ message, isPatch, operations: [pair.label] })
      else if (!group.operations.includes(pair.label)) group.operations.push(pair.label)
    }
  }
  return groups
}
