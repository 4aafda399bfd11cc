import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { isSameJson } from '../../body/json-codecs.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import { PARSER_AHEAD } from '../../hook/request/request-body.js'
import {
  bySource,
  mayWrapParser,
  standIn,
  standInAsJson,
  UNKNOWN_PARSER_AHEAD,
} from '../shared/app-parsers.js'
import type { BodyHolder } from '../shared/body-holder.js'
import { type Layer, layersAheadOfMount, pathInApp } from './stack.js'

// Tells Express's body parsers from other middleware, and runs one on a body that it has passed over.

/** One request whose body the app's parsers have yet to judge. */
export interface Unjudged {
  readonly exchange: RequestExchange
  readonly body: BodyHolder
  readonly req: Request
  readonly res: Response
  refuse(next: NextFunction): void
}

export const isJsonParser = ({ name }: Layer) => name === 'jsonParser'
export const isOtherParser = ({ name }: Layer) => /^(?:raw|text|urlencoded)Parser$/.test(name)
// body-parser's middleware either has this message, or only passes its arguments on to `read`.
const hasParsersSource = bySource((source) =>
  /body already parsed|^function[\w$ ]*\(([\w$, ]+)\)\s*\{\s*[\w$]+\(\1(?:,\s*[\w$]+){3}\);?\s*\}$/.test(
    source,
  ),
)
export const isParser = (layer: Layer) =>
  isJsonParser(layer) || isOtherParser(layer) || hasParsersSource(layer.handle)

const PARSERS_OWN = ['body', '_body']

/** Runs a parser on the bytes as sent, and tells whether it read them. Rejects with its error, unless they are only no JSON. */
export async function runOnStandIn(parser: object, { exchange, body, req, res }: Unjudged): Promise<boolean> {
  const run = (copy: Request) => new Promise((resolve) => (parser as RequestHandler)(copy, res, resolve))
  // A body that has been written anew has no other bytes that its headers would fit.
  const bytes = exchange.body?.hasCurrentBytes ? undefined : await exchange.request.readBody(Infinity)
  const value = bytes ? exchange.sentBody : exchange.negotiation.body
  let copy = bytes ? standIn(req, bytes) : standInAsJson(req, value)
  const known = [...Object.keys(copy), ...PARSERS_OWN]
  const error = await run(copy)
  if (error && (error as { type?: unknown }).type !== 'entity.parse.failed') throw error
  if (!copy.readableDidRead) return false
  // Such as the `rawBody` that `verify` keeps for a later check.
  for (const name of Object.keys(copy))
    if (!known.includes(name)) Reflect.set(req, name, Reflect.get(copy, name))

  // A reviver needs JSON. The checks have passed already, and a signature would not fit these bytes.
  if (error) copy = standInAsJson(req, value)
  if (error && (await run(copy))) return true
  if (copy.body !== undefined && !isSameJson(copy.body, value)) body.take(copy.body)
  return true
}

/** Middleware that has been tried on a stand-in, and did not read it. */
const withoutParser = new WeakSet<Layer>()

/** A parser ahead of the mount has passed over a vendor type or another format, so it is run again. */
export async function runParsersAhead(request: Unjudged, hasMetParser: boolean): Promise<void> {
  const { exchange, req } = request
  const { method } = req
  exchange.body?.showAsJson(false)
  const ahead = layersAheadOfMount(req.app, { method, path: pathInApp(req) })
  for (let app = Reflect.get(req.app ?? {}, 'parent'); app; app = app.parent)
    ahead.push(...layersAheadOfMount(app, { method, path: req.baseUrl + req.path }))
  const parsers = ahead.filter(isParser)
  const isUnexplained = hasMetParser && parsers.length === 0
  const candidates = isUnexplained ? ahead.filter((layer) => mayWrapParser(layer.handle)) : parsers
  for (const layer of candidates.filter((each) => !isOtherParser(each) && !withoutParser.has(each))) {
    if (await runOnStandIn(layer.handle, request)) return exchange.advise(PARSER_AHEAD)
    if (isUnexplained) withoutParser.add(layer)
  }
  if (isUnexplained && candidates.length === 0) throw new TypeError(UNKNOWN_PARSER_AHEAD)
  exchange.body?.showAsJson(exchange.standsForJson)
}
