import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import type { Versions } from '../../versioning/history/versions.js'
import type { InnerMounts, MountedRequest } from '../inner-mounts/inner-mounts.js'
import { hasSeveralMounts } from './mounts.js'

// The way through a mount in Express, Koa and Hono, whose apps are lists of middleware.

/** One request in such an app. */
export interface MiddlewareRequest extends MountedRequest {
  /** Made at its first use, which only an app that mounts twice comes to. */
  readonly innerMounts: InnerMounts
  /** Runs between the checks on the head and the reading of the body. */
  afterHead?(): MaybePromise<void>
  /** The argument of `versioned` on the route that is likely to answer. */
  versionsAhead?(): Versions<unknown> | undefined
  /** Lets the app's own parser judge a body that is over our default limit. Returns false if it has none. */
  waitForParser?(): boolean
}

/** Takes a request through a mount. `isInner` says that it has passed another one before. */
export function admit(request: MiddlewareRequest, mount: object, isInner: boolean): MaybePromise<void> {
  if (isInner && !request.innerMounts.enter(mount)) return conclude(request, mount)
  const checking = request.exchange.checkHeaders()
  return checking ? checking.then(() => afterHead(request, mount)) : afterHead(request, mount)
}

function afterHead(request: MiddlewareRequest, mount: object): MaybePromise<void> {
  const waiting = request.afterHead?.()
  return waiting ? waiting.then(() => read(request, mount)) : read(request, mount)
}

/** Whether the mount that has just run is to refuse the request. */
export const mustRefuse = (request: MiddlewareRequest) =>
  request.exchange.refusal !== undefined && !request.isRefusalPutOff

function read(request: MiddlewareRequest, mount: object): MaybePromise<void> {
  const { exchange } = request
  if (!exchange.hasBody) return conclude(request, mount)
  const isOfUnknownLength = exchange.decodes && exchange.request.hasBody() === undefined
  const trying = isOfUnknownLength && hasSeveralMounts() ? request.innerMounts.tryRawMount(mount) : undefined
  return trying ?? andThen(exchange.readBody(request.bodyOptions()), () => conclude(request, mount))
}

function conclude(request: MiddlewareRequest, mount: object): MaybePromise<void> {
  const { exchange } = request
  const retrying =
    exchange.isRefusedUnderStep && exchange.admitAgainFor(request.versionsAhead?.(), request.bodyOptions())
  if (retrying) return retrying.then(() => conclude(request, mount))
  request.isRefusalPutOff = false
  const trying = exchange.refusal && hasSeveralMounts() ? request.innerMounts.reconsider(mount) : undefined
  if (trying) return trying
  if (exchange.yieldsToParser) request.isRefusalPutOff = request.waitForParser?.() === true
  request.publish()
}
