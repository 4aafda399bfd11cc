import { RefusalError } from '../negotiation/refusal.js'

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

function act(action: Action, holder: object, key: string, name: string): void {
  if (action === 'remove') Reflect.deleteProperty(holder, key)
  if (action === 'error') {
    throw new RefusalError('body_invalid', `The body has the forbidden key [${name}]. Rename that field.`)
  }
}

/** Refuses a decoded body, of any format, that nests too deeply or could poison a prototype. */
export function guardBody(value: unknown, maxDepth: number, actions: PoisonActions, depth = 1): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return
  if (depth > maxDepth) throw tooDeep(maxDepth)
  if (Object.hasOwn(value, '__proto__')) act(actions.proto, value, '__proto__', '__proto__')
  if (Object.hasOwn(value, 'constructor') && Object.hasOwn(value.constructor ?? {}, 'prototype')) {
    act(actions.constructorPrototype, value, 'constructor', 'constructor.prototype')
  }
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    guardBody(item, maxDepth, actions, depth + 1)
  }
}
