import type { Statuses } from '../../versioning/declare/read-operation.js'
import type { Comparison } from '../compare/comparison.js'
import { declare } from '../compare/difference.js'
import { pairUp } from '../compare/likeness.js'
import type { Operation, OperationResponse } from '../document/model.js'
import { compareContents } from './bodies.js'
import type { OperationPair } from './operation-pair.js'
import { compareHeaders } from './parameters.js'

type Responses = ReadonlyMap<string, OperationResponse>

const isSuccess = (status: string) => /^[23](?:\d\d|XX)$/.test(status)
const isExact = (status: string) => /^\d+$/.test(status)
const hasSuccess = (responses: Responses) => [...responses.keys()].some(isSuccess)

/** The key that describes a status. `default` is for errors, unless there is nothing else. */
function keyFor(status: string, responses: Responses): string | undefined {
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
function statusesOf({ edits, errors, now }: OperationPair): Statuses {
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

function noteDeclared(pair: OperationPair, root: Comparison): void {
  const [old, now] = [pair.old.responses, pair.now.responses]
  for (const [status, before] of statusesOf(pair)) {
    const place = now.get(keyFor(String(status), now) ?? '')?.place
    if (!place || status === before) continue
    const at = {
      rule: 'status-changed',
      detail: String(status),
      site: pair.site(`response.${before}`),
      place,
    }
    const isOwn = pair.edits?.statuses.has(status)
    if (keyFor(String(before), old)) {
      const keys = isOwn ? [String(pair.edits?.key), ANY_OPERATION] : ['errors']
      for (const key of keys) root.used.add(statusChangeId(key, before, status))
      root.note({ ...at, effect: 'covered', says: `is now ${status}` })
    } else if (!isOwn && old.has(String(status))) {
      const hint = `Keep it with status: { ${status}: ${status} } for this operation.`
      root.note({
        ...at,
        effect: 'breaking',
        says: `is what [errors] makes of ${status}, which this operation always had`,
        hint,
      })
    }
  }
}

const descriptionOf = ({ raw }: Operation, status: string) =>
  (raw.responses as Record<string, { description?: unknown } | null> | undefined)?.[status]?.description

/** For each status that went, the new one that likely takes its place. */
function likelyHeirs({ old, now }: OperationPair, gone: readonly string[], come: readonly string[]) {
  // The wrappers keep an old status apart from a new one of the same number.
  const [olds = [], news = []] = [gone, come].map((all) => all.filter(isExact).map((status) => ({ status })))
  const heirs = pairUp(olds, news, [
    (one, other) =>
      isSuccess(one.status) === isSuccess(other.status) &&
      Boolean(descriptionOf(old, one.status)) &&
      descriptionOf(old, one.status) === descriptionOf(now, other.status),
    (one, other) => one.status[0] === other.status[0],
  ])
  return new Map([...heirs].map(([one, other]) => [one.status, other.status]))
}

/** Notes the statuses that only one document has. Returns the pairs that are likely one response all the same. */
function noteUnpaired(
  pair: OperationPair,
  root: Comparison,
  pairs: readonly [string, string][],
): [string, string][] {
  const [old, now] = [pair.old.responses, pair.now.responses]
  const statuses = statusesOf(pair)
  const isDeclared = (status: string) =>
    statuses.has(Number(status)) || [...statuses.values()].includes(Number(status))
  // An error that a range or `default` has to stand in for may have been given another status, too.
  const onlyIn = (these: Responses, others: Responses, side: 0 | 1) =>
    [...these.keys()].filter((status) => {
      const isOwnError = isExact(status) && !isSuccess(status) && !others.has(status) && !isDeclared(status)
      return isOwnError || !pairs.some((keys) => keys[side] === status)
    })
  const [gone, come] = [onlyIn(old, now, 0), onlyIn(now, old, 1)]
  const heirs = likelyHeirs(pair, gone, come)
  // An error may also have joined one that was there, whose description then says so.
  const isRedescribed = (status: string) =>
    descriptionOf(pair.old, status) !== descriptionOf(pair.now, status)
  const isNewError = (status: string) =>
    !isSuccess(status) && (come.includes(status) || (old.has(status) && isRedescribed(status)))
  const mayHaveChanged = !pair.isReversed && [...now.keys()].some(isNewError)
  for (const status of gone) {
    const heir = heirs.get(status)
    const isDoubtful = mayHaveChanged && isExact(status)
    if (!isSuccess(status) && !isDoubtful && keyFor(status, now)) continue
    const error = isDoubtful ? 'unclear' : 'allowed'
    const likely = heir ? `; it is likely ${heir} now` : ''
    root.note({
      rule: 'status-removed',
      effect: isSuccess(status) ? 'breaking' : error,
      site: pair.site(`response.${status}`),
      place: (old.get(status) as OperationResponse).place,
      says: `was removed${likely || (isDoubtful && !isSuccess(status) ? ', and may be another error now' : '')}`,
      declaration: heir ? declare(pair.site('', 'status'), status, Number(heir)) : undefined,
    })
  }
  for (const status of come) {
    if ([...heirs.values()].includes(status) || pairs.some(([, after]) => after === status)) continue
    const isDoubtful = isSuccess(status) && !pair.isReversed && old.size > 0
    root.note({
      rule: 'status-added',
      effect: isDoubtful ? 'unclear' : 'allowed',
      site: pair.site(`response.${status}`),
      place: (now.get(status) as OperationResponse).place,
      says: `was added${isDoubtful ? ', and the document does not say whether old requests get it' : ''}`,
    })
  }
  // What else differs in a success is worth knowing before its status is declared.
  return [...heirs].filter(([status]) => isSuccess(status))
}

export function compareResponses(pair: OperationPair): void {
  const [old, now] = [pair.old.responses, pair.now.responses]
  const root = pair.root('response')
  const pairs = pairResponses(pair)
  noteDeclared(pair, root)
  pairs.push(...noteUnpaired(pair, root, pairs))
  const isUnresolved = (operation: Operation, key: string) =>
    operation.unresolved.some(({ status }) => status === key)

  for (const [oldKey, key] of pairs) {
    const [before, after] = [old.get(oldKey), now.get(key)] as [OperationResponse, OperationResponse]
    if (isUnresolved(pair.old, oldKey) || isUnresolved(pair.now, key)) continue
    // An error that has no entry of its own any more need not be sent at all.
    if (!isSuccess(key) && key !== oldKey && after.content.size === 0) continue
    const status = statusFor(key, now)
    const site = pair.site(`response.${isExact(key) ? key : oldKey}`, status < 400 ? 'response' : 'errors')
    const edits = status < 400 ? pair.edits?.response : pair.errors
    compareContents({ pair, root, site, status, edits }, before.content, after.content)
    if (before.headers.size + after.headers.size === 0) continue
    const headerSite = { ...pair.site('', 'headers'), label: `${site.label} header` }
    const headerRoot = pair.root('response', [pair.edits?.headers], pair.isReversed)
    compareHeaders(
      headerRoot,
      headerSite,
      before.headers.values(),
      after.headers.values(),
      pair.planned?.headers,
    )
  }
}
