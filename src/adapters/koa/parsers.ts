import type { Middleware } from 'koa'
import { bySource, mayWrapParser } from '../shared/app-parsers.js'
import { isMount } from '../shared/mounts.js'
import { versionsOf } from '../shared/versioned.js'
import { routerOf } from './routes.js'

// Tells Koa's body parsers, and middleware that may wrap one, from all other middleware.

// The names of their options are kept in any build.
const hasParsersSource = bySource((source) => /\b(?:jsonLimit|disableBodyParser)\b/.test(source))

/** By the middleware that we have put in its place. */
export const originals = new WeakMap<object, Middleware>()
/** Whether middleware has been seen to wrap a parser, or to wrap none. */
export const wrapsParser = new WeakMap<object, boolean>()

export const originalOf = (handler: object) => originals.get(handler) ?? (handler as Middleware)

export const isParser = (handler: object) => hasParsersSource(originalOf(handler))

export function mayBeParser(handler: object): boolean {
  if (isMount(handler) || routerOf(handler) || versionsOf(handler)) return false
  const original = originalOf(handler)
  return isParser(handler) || (wrapsParser.get(original) ?? mayWrapParser(original))
}
