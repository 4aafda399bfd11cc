import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { isSameJson } from '../../body/json-codecs.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import { isOtherSpellingOfJson } from '../../hook/request/converted-bytes.js'
import { PARSER_AHEAD } from '../../hook/request/request-body.js'
import {
  bySource,
  mayWrapParser,
  standIn,
  standInAsJson,
  UNKNOWN_PARSER_AHEAD,
} from '../shared/app-parsers.js'
import type { BodyHolder } from '../shared/body-holder.js'
import { isMount } from '../shared/mounts.js'
import { type Layer, layersAheadOfMount, layersOf, MOUNT_NAME, pathInApp, stepsOf } from './stack.js'

// No type or format may be a way around express.json(). A body that we decode in its place is therefore shown to
// the app as JSON, until a parser is known to have judged it.

/** One request whose body the app's parsers have yet to judge. */
export interface Unjudged {
  readonly exchange: RequestExchange
  readonly body: BodyHolder
  readonly req: Request
  readonly res: Response
  refuse(next: NextFunction): void
}

const isJsonParser = ({ name }: Layer) => name === 'jsonParser'
const isOtherParser = ({ name }: Layer) => /^(?:raw|text|urlencoded)Parser$/.test(name)
// body-parser's middleware either has this message, or only passes its arguments on to `read`.
const hasParsersSource = bySource((source) =>
  /body already parsed|^function[\w$ ]*\(([\w$, ]+)\)\s*\{\s*[\w$]+\(\1(?:,\s*[\w$]+){3}\);?\s*\}$/.test(
    source,
  ),
)
const isParser = (layer: Layer) =>
  isJsonParser(layer) || isOtherParser(layer) || hasParsersSource(layer.handle)

const PARSERS_OWN = ['body', '_body']

/** Runs a parser on the bytes as sent, and tells whether it read them. Rejects with its error, unless they are only no JSON. */
async function runOnStandIn(parser: object, { exchange, body, req, res }: Unjudged): Promise<boolean> {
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

type Run = (next: NextFunction) => void
type Interceptor = (layer: Layer, run: Run, next: NextFunction) => void

const interceptors = new WeakMap<Request, Interceptor>()
const intercepted = new WeakSet<Layer>()

/** Calls `interceptor` in place of these layers, for this request alone. */
function intercept(req: Request, layers: readonly Layer[], interceptor: Interceptor): void {
  interceptors.set(req, (layer, run, next) =>
    layers.includes(layer) ? interceptor(layer, run, next) : run(next),
  )
  for (const layer of layers.filter((each) => !intercepted.has(each))) {
    intercepted.add(layer)
    const name = 'handleRequest' in layer ? 'handleRequest' : 'handle_request'
    const handle = Reflect.get(layer, name) as RequestHandler
    Reflect.set(layer, name, (request: Request, res: Response, next: NextFunction) => {
      const run: Run = (after) => handle.call(layer, request, res, after)
      const own = interceptors.get(request)
      if (own) own(layer, run, next)
      else run(next)
    })
  }
}

/** What the request meets after the mount. `handlers` are the last layers of its routes, unless they look like parsers. */
function layersAfterMount(req: Request): { middleware: Layer[]; handlers: Layer[] } {
  const steps = stepsOf(req)
  const all = steps.flatMap((step) => layersOf(step, req.method))
  const ends = steps.flatMap((step) => (step.layer.route && layersOf(step, req.method).at(-1)) || [])
  const handlers = ends.filter(
    (layer) => !isParser(layer) && (layer === ends.at(-1) || !mayWrapParser(layer.handle)),
  )
  const after = all.slice(all.findIndex(({ name }) => name === MOUNT_NAME) + 1)
  const isMiddleware = (layer: Layer) => !handlers.includes(layer) && !isMount(layer.handle)
  return { middleware: after.filter(isMiddleware), handlers }
}

/** Shows a body in another format as JSON. A parser that we can see meets it as it was sent, too. */
export function showAsJsonUntilJudged(request: Unjudged): void {
  const { exchange, req } = request
  const { middleware, handlers } = layersAfterMount(req)
  let isJudged = false
  const showAsJson = (isShown: boolean) =>
    exchange.body?.showAsJson(isShown && !isJudged && exchange.standsForJson)

  async function afterParser(layer: Layer, run: Run): Promise<unknown> {
    if (req.readableEnded || isJudged || !exchange.standsForJson) return undefined
    if (isJsonParser(layer)) isJudged = await runOnStandIn(layer.handle, request)
    showAsJson(true)
    // A minified parser does not tell its kind, and so gets a second turn with the JSON.
    return isJsonParser(layer) || isOtherParser(layer)
      ? undefined
      : new Promise<unknown>((resolve) => run(resolve))
  }

  // The type of a patch or of lines also says what the body means, so the handler must see it.
  const isForHandler = !isOtherSpellingOfJson(exchange.admission, exchange.body?.codec)
  intercept(req, [...middleware.filter(isParser), ...(isForHandler ? handlers : [])], (layer, run, next) => {
    showAsJson(false)
    run((error?: unknown) => {
      if (!error && !handlers.includes(layer)) return void afterParser(layer, run).then(next, next)
      showAsJson(true)
      next(error)
    })
  })
  showAsJson(true)
}

/** Lets a body over our default limit go on to the app's parser. If none takes it, no handler runs. */
export function waitForParser(request: Unjudged): boolean {
  const { exchange, req } = request
  const { middleware, handlers } = layersAfterMount(req)
  // Without a route to stop at, middleware that only may be a parser may as well be the handler.
  const parsers = middleware.filter(
    (layer) => isParser(layer) || (handlers.length > 0 && mayWrapParser(layer.handle)),
  )
  const last = parsers.at(-1)
  if (!last) return false
  intercept(req, [last, ...handlers], (layer, run, next) => {
    const unlessRefused = (go: () => void) => (exchange.refusal ? request.refuse(next) : go())
    if (layer !== last) unlessRefused(() => run(next))
    else run((error?: unknown) => (error ? next(error) : unlessRefused(next)))
  })
  return true
}
