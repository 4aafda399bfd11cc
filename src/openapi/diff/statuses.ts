import type { Comparison } from '../compare/comparison.js'
import { declare } from '../compare/difference.js'
import { pairUp } from '../compare/likeness.js'
import type { Operation } from '../document/model.js'
import type { OperationPair } from './operation-pair.js'
import {
  ANY_OPERATION,
  isExact,
  isSuccess,
  keyFor,
  pairResponses,
  type Responses,
  statusChangeId,
  statusesOf,
} from './response-keys.js'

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
  const sameText = (one: string, other: string) =>
    Boolean(descriptionOf(old, one)) && descriptionOf(old, one) === descriptionOf(now, other)
  return pairUp(gone.filter(isExact), come.filter(isExact), [
    (one, other) => isSuccess(one) === isSuccess(other) && sameText(one, other),
    (one, other) => one[0] === other[0],
  ])
}

/** The statuses that only the old document has, and those that only the current one has. */
function unpairedStatuses(pair: OperationPair, pairs: readonly [string, string][]): [string[], string[]] {
  const [old, now] = [pair.old.responses, pair.now.responses]
  const declared = [...statusesOf(pair)].flat().map(String)
  // An error that a range or `default` has to stand in for may have been given another status, too.
  const isOwnError = (status: string) => isExact(status) && !isSuccess(status) && !declared.includes(status)
  const onlyIn = (these: Responses, others: Responses, side: 0 | 1) =>
    [...these.keys()].filter(
      (status) => (isOwnError(status) && !others.has(status)) || !pairs.some((keys) => keys[side] === status),
    )
  return [onlyIn(old, now, 0), onlyIn(now, old, 1)]
}

function noteGone(
  pair: OperationPair,
  root: Comparison,
  gone: readonly string[],
  come: readonly string[],
  heirs: ReadonlyMap<string, string>,
): void {
  const { old, now } = pair
  // An error may also have joined one that was there, whose description then says so.
  const isNew = (status: string) =>
    come.includes(status) ||
    (old.responses.has(status) && descriptionOf(old, status) !== descriptionOf(now, status))
  const hasNewError =
    !pair.isReversed && [...now.responses.keys()].some((status) => !isSuccess(status) && isNew(status))
  // Where a class of errors stays, what had this status may now get another of them.
  const mayHaveMoved = (status: string) =>
    hasNewError ||
    (!pair.isReversed && [...now.responses.keys()].some((other) => isExact(other) && other[0] === status[0]))
  for (const [status, { place }] of [...old.responses].filter(([key]) => gone.includes(key))) {
    const heir = heirs.get(status)
    const at = {
      rule: 'status-removed',
      site: pair.site(`response.${status}`),
      place,
      declaration: heir ? declare(pair.site('', 'status'), status, Number(heir)) : undefined,
    }
    const says = heir ? `was removed; it is likely ${heir} now` : 'was removed'
    if (isSuccess(status)) root.note({ ...at, effect: 'breaking', says })
    else if (isExact(status) && mayHaveMoved(status))
      root.note({ ...at, effect: 'unclear', says: heir ? says : `${says}, and may be another error now` })
    else if (!keyFor(status, now.responses)) root.note({ ...at, effect: 'allowed', says })
  }
}

function noteCome(pair: OperationPair, root: Comparison, status: string): void {
  const isDoubtful = isSuccess(status) && !pair.isReversed && pair.old.responses.size > 0
  root.note({
    rule: 'status-added',
    effect: isDoubtful ? 'unclear' : 'allowed',
    site: pair.site(`response.${status}`),
    place: pair.now.responses.get(status)?.place ?? pair.now.place,
    says: `was added${isDoubtful ? ', and the document does not say whether old requests get it' : ''}`,
  })
}

/** Notes what became of each status, and returns the keys of the responses to compare. */
export function compareStatuses(pair: OperationPair, root: Comparison): [string, string][] {
  const pairs = pairResponses(pair)
  noteDeclared(pair, root)
  const [gone, come] = unpairedStatuses(pair, pairs)
  const heirs = likelyHeirs(pair, gone, come)
  noteGone(pair, root, gone, come, heirs)
  const explained = [...heirs.values(), ...pairs.map(([, key]) => key)]
  for (const status of come.filter((key) => !explained.includes(key))) noteCome(pair, root, status)
  // What else differs in a success is worth knowing before its status is declared.
  return [...pairs, ...[...heirs].filter(([status]) => isSuccess(status))]
}
