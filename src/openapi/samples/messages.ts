import { parseJson, stringifyJson } from '../../body/json-codecs.js'
import { andThen } from '../../body/maybe-promise.js'
import { essenceOf } from '../../media-type/parse.js'
import type { Conversion, ConversionContext, Move } from '../../versioning/conversion.js'
import type { Direction } from '../../versioning/run/plan.js'
import { spell } from '../compare/difference.js'
import { isDataType } from '../diff/formats.js'
import type { OperationPair } from '../diff/operation-pair.js'
import { pairResponses, statusFor } from '../diff/response-keys.js'
import type { Contents, Operation, Parameter } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { changeHeaders, objectOf, read, survives, write } from './parameters.js'

/** A part of a message, as it is written, as it must arrive, and the real conversion between the two. */
export interface Message {
  readonly label: string
  readonly direction: Direction
  readonly from: Schema
  readonly to: Schema
  /** It returns a promise only where a user's function does. */
  convert(value: unknown): unknown
  /** Whether a value that fits can also be written in the message. */
  canSend?(value: unknown): boolean
}

type Values = Readonly<Record<string, unknown>>

function dataOf(contents: Contents | undefined): { type: string; schema: Schema } | undefined {
  const all = [...(contents ?? [])].flatMap(([label, { schema, itemSchema }]) => {
    const [type, own] = [essenceOf(label), itemSchema ?? schema]
    return own && isDataType(type)
      ? [{ type: type.includes('*') ? 'application/json' : type, schema: own }]
      : []
  })
  return all.find(({ type }) => type === 'application/json') ?? all[0]
}

const sentIn = ({ parameters }: Operation, location: Parameter['in']) =>
  parameters.filter((parameter) => parameter.in === location)

const overTheWire = (value: unknown) => (value === undefined ? undefined : parseJson(stringifyJson(value)))

/** The parts of one operation's messages that its conversion touches. */
export class OperationMessages {
  readonly #pair: OperationPair
  readonly #conversion: Conversion

  constructor(pair: OperationPair, conversion: Conversion) {
    this.#pair = pair
    this.#conversion = conversion
  }

  #contextFor(parts: Values = {}, search = '') {
    const { old, declared } = this.#pair
    const path = declared
      .pathOf(old)
      .replace(/\{([^}]*)\}/g, (_, name) => encodeURIComponent(spell(parts[name] ?? 1)))
    const sent = { method: old.method, path, search, host: undefined, header: () => undefined }
    const requestType = dataOf(this.#pair.old.body?.content)?.type
    const { name, next } = declared.step
    const version = /^\d+$/.test(name ?? '') ? Number(name) : 0
    return {
      version,
      versionName: name,
      nextVersion: next,
      sent,
      requestType,
      warn() {},
      used() {},
    } satisfies ConversionContext
  }

  #parameters(
    name: string,
    direction: Direction,
    from: Parameter[],
    to: Parameter[],
    step: (sent: URLSearchParams) => URLSearchParams,
  ): Message {
    const { label, old, now } = this.#pair
    return {
      label: `${label} ${name}`,
      direction,
      from: objectOf(from, old.place),
      to: objectOf(to, now.place),
      convert: (value) => read(step(write(value, from)), to),
      canSend: (value) => survives(value, from),
    }
  }

  /** Where values move between the path, the query and the body, a sample has all three. */
  #wholeRequest(move: Move): Message {
    const { label, old, now } = this.#pair
    const schemaOf = (operation: Operation, locations: readonly Parameter['in'][]): Schema => {
      const { place, body } = operation
      const properties = new Map<string, Schema>(
        locations.map((name) => [name, objectOf(sentIn(operation, name), place)]),
      )
      const data = move.needsBody ? dataOf(body?.content) : undefined
      if (data) properties.set('body', data.schema)
      return {
        raw: {},
        place,
        type: ['object'],
        properties,
        required: [...locations, ...(data && body?.required ? ['body'] : [])],
      }
    }
    const partsOf = (value: unknown) => value as { path: Values; query: Values; body?: unknown }
    return {
      label: `${label} request`,
      direction: 'request',
      from: schemaOf(old, ['path', 'query']),
      to: schemaOf(now, ['query']),
      canSend: (value) =>
        survives(partsOf(value).query, sentIn(old, 'query')) &&
        Object.values(partsOf(value).path).every((part) => /^[\w-]+$/.test(spell(part))),
      convert: (value) => {
        const { path, query, body } = partsOf(value)
        const context = this.#contextFor(path, String(write(query, sentIn(old, 'query'))))
        return andThen(move.convert({ ...context.sent, body }, context), (result) => {
          const moved = result as { search: string; body?: unknown }
          return overTheWire({
            query: read(new URLSearchParams(moved.search), sentIn(now, 'query')),
            body: moved.body,
          })
        })
      },
    }
  }

  *requests(): Generator<Message> {
    const { label, old, now } = this.#pair
    const { query, headers, request, move } = this.#conversion
    if (move) yield this.#wholeRequest(move)
    else if (query)
      yield this.#parameters(
        'query',
        'request',
        sentIn(old, 'query'),
        sentIn(now, 'query'),
        (sent) => new URLSearchParams(query(String(sent), this.#contextFor({}, String(sent)))),
      )
    if (headers)
      yield this.#parameters('header', 'request', sentIn(old, 'header'), sentIn(now, 'header'), (sent) =>
        changeHeaders(sent, (header) => headers(header, this.#contextFor())),
      )
    const [sent, taken] = [dataOf(old.body?.content), dataOf(now.body?.content)]
    if (!request || !sent || !taken || move?.needsBody) return
    const convert = (value: unknown) => andThen(request(value, this.#contextFor()), overTheWire)
    yield { label: `${label} body`, direction: 'request', from: sent.schema, to: taken.schema, convert }
  }

  *responses(): Generator<Message> {
    const { label, old, now, edits } = this.#pair
    const { response, responseHeaders } = this.#conversion
    for (const [oldKey, key] of pairResponses(this.#pair)) {
      const [before, after] = [old.responses.get(oldKey), now.responses.get(key)]
      const status = statusFor(key, now.responses)
      const [from, to] = [dataOf(after?.content), dataOf(before?.content)]
      const step = from && response?.(status, from.type)
      if (step && from && to) {
        const convert = (value: unknown) => {
          const json = step.json?.(JSON.stringify(value), this.#contextFor())
          if (json === undefined) return andThen(step.value(value, this.#contextFor()), overTheWire)
          return parseJson(typeof json === 'string' ? json : new TextDecoder().decode(json))
        }
        yield {
          label: `${label} response.${key}`,
          direction: 'response',
          from: from.schema,
          to: to.schema,
          convert,
        }
      }
      if (!responseHeaders || !before || !after || (after.headers.size === 0 && !edits?.headers.own.length))
        continue
      yield this.#parameters(
        `response.${key} header`,
        'response',
        [...after.headers.values()],
        [...before.headers.values()],
        (sent) => changeHeaders(sent, (header) => responseHeaders(header, status, this.#contextFor())),
      )
    }
  }
}
