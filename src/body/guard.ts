import { RefusalError } from '../negotiation/refusal.js'
import { ExactDecimal } from './exact-decimal.js'

type Action = 'error' | 'remove' | 'ignore'

/** What to do with the two keys through which a careless merge reaches a prototype. */
export interface PoisonActions {
  readonly proto: Action
  readonly constructorPrototype: Action
}

export const REFUSE_POISON: PoisonActions = { proto: 'error', constructorPrototype: 'error' }

export function tooDeep(maxDepth: number): RefusalError {
  return new RefusalError('body_too_complex', `The body nests too deeply. Send at most ${maxDepth} levels.`)
}

/** A list or an object, as opposed to the objects that stand for bytes and numbers. */
export function isContainer(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  return !ArrayBuffer.isView(value) && !(value instanceof ExactDecimal)
}

function actionFor(key: string, value: unknown, actions: PoisonActions): Action {
  if (key === '__proto__') return actions.proto
  return key === 'constructor' && Object.hasOwn(value ?? {}, 'prototype')
    ? actions.constructorPrototype
    : 'ignore'
}

function poisoned(key: string): RefusalError {
  const name = key === 'constructor' ? 'constructor.prototype' : key
  return new RefusalError('body_invalid', `The body has the forbidden key [${name}]. Rename that field.`)
}

/** Refuses a decoded body, of any format, that nests too deeply or could poison a prototype. */
export function guardBody(value: unknown, maxDepth: number, actions: PoisonActions, depth = 1): void {
  if (!isContainer(value)) return
  if (depth > maxDepth) throw tooDeep(maxDepth)
  if (Array.isArray(value)) {
    for (const item of value) guardBody(item, maxDepth, actions, depth + 1)
    return
  }
  // Only its own keys: an app's parser may make instances, such as big numbers, of a class with a constructor.
  for (const key of Object.keys(value)) {
    const item = value[key]
    const action = actionFor(key, item, actions)
    if (action === 'error') throw poisoned(key)
    if (action === 'remove') delete value[key]
    else guardBody(item, maxDepth, actions, depth + 1)
  }
}
