import type { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import { isDeepStrictEqual } from 'node:util'
import { stringifyJson } from '../../body/json-codecs.js'

/** The request once more, labelled JSON, with a stream of its own so that the real one stays unread. */
export function standIn<Req extends IncomingMessage>(req: Req, bytes: Uint8Array, headers?: object): Req {
  const copy = Object.create(req, {
    headers: { value: { ...req.headers, 'content-type': 'application/json', ...headers } },
    body: { value: undefined, writable: true },
    _events: { value: undefined, writable: true },
    _read: { value: () => {} },
  })
  Reflect.apply(Readable, copy, [{ autoDestroy: false }])
  copy.push(bytes)
  copy.push(null)
  return copy
}

/** The same, as if the client had sent its value as JSON. */
export function asJson<Req extends IncomingMessage>(req: Req, value: unknown): Req {
  const json = Buffer.from(stringifyJson(value))
  return standIn(req, json, { 'content-length': String(json.length), 'content-encoding': undefined })
}

/** Whether a parser has done more than parse. If not, ours is the better body: it has the bytes and big integers. */
export const isChanged = (parsed: unknown, ours: unknown) =>
  parsed !== undefined && !isDeepStrictEqual(parsed, JSON.parse(stringifyJson(ours)))
