import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { isOtherSpellingOfJson } from '../../hook/request/converted-bytes.js'
import { mayWrapParser } from '../shared/app-parsers.js'
import { isMount } from '../shared/mounts.js'
import { isJsonParser, isOtherParser, isParser, runOnStandIn, type Unjudged } from './parsers.js'
import { type Layer, layersOf, MOUNT_NAME, stepsOf } from './stack.js'

// No type or format may be a way around express.json(). A body that we decode in its place is therefore shown to
// the app as JSON, until a parser is known to have judged it.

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
