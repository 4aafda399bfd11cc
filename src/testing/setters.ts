import { type Operator, pairsOf } from './assertions.js'
import { Mismatch } from './mismatch.js'
import { asText, type SectionState } from './state.js'

function required(state: SectionState, path: string, operator: string): unknown {
  const value = state.lookUp(path)
  if (value === undefined) throw new Mismatch(`${operator} failed at [${path}]`, 'a value to stash', value)
  return value
}

function transform(text: unknown, state: SectionState): unknown {
  if (typeof text !== 'string' || !text.startsWith('#')) return state.resolve(text)
  const paths = /^#base64EncodeCredentials\(([^,]+),([^,]+)\)$/.exec(text)?.slice(1)
  if (!paths) throw new Error(`Unknown transformation [${text}]. Known: #base64EncodeCredentials(a,b)`)
  const parts = paths.map((path) => asText(required(state, path.trim(), 'transform_and_set')))
  return Buffer.from(parts.join(':')).toString('base64')
}

export const SETTERS: Record<string, Operator> = {
  set(argument, state, operator) {
    for (const [path, name] of pairsOf(argument, operator))
      state.stash.set(String(name), required(state, path, operator))
  },
  transform_and_set(argument, state, operator) {
    for (const [name, text] of pairsOf(argument, operator)) state.stash.set(name, transform(text, state))
  },
}
