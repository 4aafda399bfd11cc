import type { Statuses } from '../../versioning/declare/read-operation.js'
import type { OperationResponse } from '../document/model.js'
import type { OperationPair } from './operation-pair.js'

export type Responses = ReadonlyMap<string, OperationResponse>

export const isSuccess = (status: string) => /^[23](?:\d\d|XX)$/.test(status)
export const isExact = (status: string) => /^\d+$/.test(status)
const hasSuccess = (responses: Responses) => [...responses.keys()].some(isSuccess)

/** The key that describes a status. `default` is for errors, unless there is nothing else. */
export function keyFor(status: string, responses: Responses): string | undefined {
  const takesDefault = !isSuccess(status) || !hasSuccess(responses)
  return [status, `${status[0]}XX`, ...(takesDefault ? ['default'] : [])].find((key) => responses.has(key))
}

/** A status that a key of `responses` stands for. */
export function statusFor(key: string, responses: Responses): number {
  if (key === 'default') return hasSuccess(responses) ? 599 : 200
  return Number(key.replace('XX', '99'))
}

/** The name under which a comparison notes that it has used a declared status. */
export const statusChangeId = (key: string, old: number, now: number) => `${key} ${old} ${now}`
export const ANY_OPERATION = '*'

/** The old status for each current one. An operation's own come before those of `errors`. */
export function statusesOf({ edits, errors, now }: OperationPair): Statuses {
  const listed = [...(errors?.statuses ?? [])].filter(([status]) => now.responses.has(String(status)))
  return new Map([...listed, ...(edits?.statuses ?? [])])
}

/** Each status of the current document, with the key of the old one by which its client reads it. */
export function pairResponses(pair: OperationPair): [string, string][] {
  const [old, now, statuses] = [pair.old.responses, pair.now.responses, statusesOf(pair)]
  const pairs = new Map<string, [string, string]>()
  const add = (before: string | undefined, after: string | undefined) =>
    before && after && pairs.set(`${before} ${after}`, [before, after])
  for (const [status, before] of statuses) add(keyFor(String(before), old), keyFor(String(status), now))
  for (const status of now.keys()) if (!statuses.has(Number(status))) add(keyFor(status, old), status)
  for (const status of old.keys())
    if (![...pairs.values()].some(([before]) => before === status) && !statuses.has(Number(status)))
      add(status, keyFor(status, now))
  return [...pairs.values()]
}
