import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { stringifyJson } from '../../body/json-codecs.js'
import type { Exchange } from '../../hook/exchange.js'
import type { BodyHolder } from '../shared/body-holder.js'
import { callersOf } from '../shared/callers.js'
import { asJson, isChanged, standIn } from '../shared/stand-in.js'
import { type Layer, stackOf } from './stack.js'

// express.json() passes over every other type, and with it go its `verify` and its limit. A body that we decode
// in its place is therefore put to it as well, so that no type or format is a way around them.

export const isJsonParser = ({ name }: Layer) => name === 'jsonParser'

interface Judged {
  readonly exchange: Exchange
  readonly body: BodyHolder
}

const PARSERS_OWN = ['body', '_body']

/** Runs a parser on the bytes as sent. Rejects with its error, unless that only says that they are not JSON. */
export async function putToParser(
  parser: object,
  { exchange, body }: Judged,
  req: Request,
  res: Response,
): Promise<void> {
  const run = (copy: Request) => new Promise((resolve) => (parser as RequestHandler)(copy, res, resolve))
  const bytes = await exchange.request.readBody(Infinity)
  if (!bytes) return
  let copy = standIn(req, bytes)
  const known = [...Object.keys(copy), ...PARSERS_OWN]
  const error = await run(copy)
  if (error && (error as { type?: unknown }).type !== 'entity.parse.failed') throw error
  // Such as the `rawBody` that `verify` keeps for a later check.
  for (const name of Object.keys(copy))
    if (!known.includes(name)) Reflect.set(req, name, Reflect.get(copy, name))

  // A reviver needs JSON. The checks have passed already, and a signature would not fit these bytes.
  if (error) copy = asJson(req, exchange.sentBody)
  if (error && (await run(copy))) return
  if (isChanged(copy.body, exchange.sentBody)) body.take(copy.body)
}

const waiting = new WeakMap<Request, Judged>()
/** The requests that a wrapped parser is looking at right now. */
const inWrapper = new WeakSet<Request>()
const wrapped = new WeakSet<Layer>()

function wrap(layer: Layer): void {
  const parser = layer.handle as RequestHandler
  wrapped.add(layer)
  layer.handle = ((req: Request, res: Response, next: NextFunction) => {
    const judged = waiting.get(req)
    if (!judged) return parser(req, res, next)
    inWrapper.add(req)
    parser(req, res, (error?: unknown) => {
      inWrapper.delete(req)
      if (error) next(error)
      else putToParser(parser, judged, req, res).then(() => next(), next)
    })
  }) as object
}

function wrapParsers(stack: readonly Layer[], seen = new Set<unknown>()): void {
  if (seen.has(stack)) return
  seen.add(stack)
  for (const layer of stack) {
    const below = layer.route?.stack ?? layer.handle.stack
    if (Array.isArray(below)) wrapParsers(below, seen)
    else if (isJsonParser(layer) && !wrapped.has(layer)) wrap(layer)
  }
}

/**
 * A parser that the app calls from a function of its own cannot be run by us. As it asks for the type, the body
 * becomes the same value in JSON, which it then checks. A signature over the bytes as sent fails, as it must.
 */
function turnIntoJsonWhenAsked({ exchange }: Judged, req: Request): void {
  const { headers } = req
  let sent = headers['content-type']
  const set = (value: string) => {
    sent = value
  }
  const get = (): unknown => {
    const isUnread = req.readableLength > 0 && exchange.sentBody !== undefined
    if (!isUnread || inWrapper.has(req) || !callersOf(get, 2).includes('jsonParser')) return sent
    const json = Buffer.from(stringifyJson(exchange.sentBody))
    req.read()
    req.unshift(json)
    exchange.request.showHeader?.('content-length', String(json.length))
    exchange.request.showHeader?.('content-encoding', undefined)
    Object.defineProperty(headers, 'content-type', { value: 'application/json', writable: true })
    return 'application/json'
  }
  Object.defineProperty(headers, 'content-type', { get, set, configurable: true, enumerable: true })
}

/** Has each express.json() that the request comes to judge its body. */
export function putToLaterParsers(judged: Judged, req: Request): void {
  if (waiting.has(req)) return
  waiting.set(req, judged)
  turnIntoJsonWhenAsked(judged, req)
  let { app, params } = req
  wrapParsers(stackOf(req))
  // A sub-app shows itself only as the request enters it, and a router sets `params` before each layer.
  Object.defineProperty(req, 'params', {
    configurable: true,
    enumerable: true,
    get: () => params,
    set(value) {
      params = value
      if (req.app !== app) wrapParsers(stackOf(req))
      app = req.app
    },
  })
}
