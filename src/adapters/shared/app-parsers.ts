import type { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import { isDeepStrictEqual } from 'node:util'
import { stringifyJson } from '../../body/json-codecs.js'

// A JSON parser passes over every other type, and with it go its limit and its signature check. Express and Koa
// use these to have it judge such a body all the same.

export const UNKNOWN_PARSER_AHEAD =
  'compatible-with: a body parser runs ahead of compatibleWith() and cannot be found, so its checks would not see this body. Mount compatibleWith() first'

/** Whether `body` is what a parser leaves where it passes over a request: nothing, or an empty object. */
export const isLeftByParser = (body: unknown) => body === undefined || isDeepStrictEqual(body, {})

const standIns = new WeakSet<object>()

export const isStandIn = (req: object) => standIns.has(req)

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
  standIns.add(copy)
  return copy
}

/** The same, as if the client had sent its value as JSON. */
export function standInAsJson<Req extends IncomingMessage>(req: Req, value: unknown): Req {
  const json = Buffer.from(stringifyJson(value))
  const headers = {
    'content-length': String(json.length),
    'content-encoding': undefined,
    'transfer-encoding': undefined,
  }
  return standIn(req, json, headers)
}

/** Remembers a test of a function's source, which a minifier keeps the shape of, as it does not keep a name. */
export function bySource(test: (source: string) => boolean): (handler: object) => boolean {
  const known = new WeakMap<object, boolean>()
  return (handler) => {
    if (!known.has(handler)) known.set(handler, test(Function.prototype.toString.call(handler)))
    return known.get(handler) as boolean
  }
}

/** Whether middleware hands its request and more to another function, as one that wraps a parser must. */
export const mayWrapParser = bySource((source) => {
  const [head = '', first] = /^[^(]*\(\s*([\w$]+)\s*,[^)]*\)/.exec(source) ?? []
  if (/\.apply\(|\[native code\]|^[^(]*\(\s*\.\.\./.test(source)) return true
  const handsOn = first && new RegExp(`[(,]\\s*${first.replaceAll('$', '\\$')}\\s*,(?!\\s*[{'"\`])`)
  return handsOn ? handsOn.test(source.slice(head.length)) : false
})
