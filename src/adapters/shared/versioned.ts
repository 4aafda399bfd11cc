import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import type { HeaderRules } from '../../negotiation/header-rules.js'
import { tableOf, type Versions } from '../../versioning/history/versions.js'

const versionsByHandler = new WeakMap<object, Versions<unknown>>()

/** Checks the argument of `versioned`, and lets a mount that comes across its handler look into it. */
export function addVersioned<Handler extends object>(handler: Handler, versions: Versions<unknown>): Handler {
  tableOf(versions)
  versionsByHandler.set(handler, versions)
  return handler
}

export const versionsOf = <Extra = unknown>(handler: object) =>
  versionsByHandler.get(handler) as Versions<unknown, Extra> | undefined

export const firstVersionsOf = (handlers: readonly object[] = []) =>
  handlers.map((handler) => versionsOf(handler)).find(Boolean)

/** Calls `next` once the body has been converted for the code that was chosen, which may take an async function. */
export function afterChoosing<Result>(
  exchange: RequestExchange,
  next: () => MaybePromise<Result>,
): MaybePromise<Result> {
  return andThen(exchange.body?.converting, next)
}

/** Whether one of a route's handlers will pass a request of this version on to the next route. */
export function passesOver(handlers: readonly object[], version: number, rules: HeaderRules): boolean {
  return handlers.some((handler) => {
    const versions = versionsOf(handler)
    return versions !== undefined && !tableOf(versions).choose(version, rules)
  })
}
