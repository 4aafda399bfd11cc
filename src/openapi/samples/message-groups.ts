import type { Conversion } from '../../versioning/conversion.js'
import type { OperationPair } from '../diff/operation-pair.js'
import { type Message, OperationMessages } from './messages.js'

export interface MessageGroup {
  readonly message: Message
  readonly operations: Set<string>
}

/** Messages with the same schemas are tested once, unless they are patches or have changes of their own. */
export function distinctMessages(
  pairs: readonly OperationPair[],
  conversionOf: (pair: OperationPair) => Conversion | undefined,
): MessageGroup[] {
  const groups = new Map<string, MessageGroup>()
  const numbers = new Map<unknown, number>()
  const numberOf = (thing: unknown) => numbers.get(thing) ?? numbers.set(thing, numbers.size).size - 1
  for (const pair of pairs.filter(({ isReversed, isKept }) => isKept && !isReversed)) {
    const conversion = conversionOf(pair)
    const messages = conversion && new OperationMessages(pair, conversion)
    for (const message of messages ? [...messages.requests(), ...messages.responses()] : []) {
      const { direction, from, to } = message
      const isPatch = direction === 'request' && pair.now.method === 'PATCH'
      const key = [direction, from, to, isPatch, pair.edits?.[direction]].map(numberOf).join()
      const group = groups.get(key) ?? { message, operations: new Set() }
      groups.set(key, group)
      group.operations.add(pair.label)
    }
  }
  return [...groups.values()]
}
