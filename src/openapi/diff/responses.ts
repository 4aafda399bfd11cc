import type { OperationEdits } from '../changes/model.js'
import { declare } from '../compare/difference.js'
import type { OperationResponse } from '../document/model.js'
import { compareContents } from './bodies.js'
import type { OperationPair } from './operation-pair.js'
import { compareHeaders } from './parameters.js'

type Responses = ReadonlyMap<string, OperationResponse>

const isSuccess = (status: string) => /^[23](?:\d\d|XX)$/.test(status)

/** The key that describes a status. `default` is for errors, unless there is nothing else. */
function keyFor(status: string, responses: Responses): string | undefined {
  const takesDefault = !isSuccess(status) || ![...responses.keys()].some(isSuccess)
  return [status, `${status[0]}XX`, ...(takesDefault ? ['default'] : [])].find((key) => responses.has(key))
}

export const statusChangeId = (key: string, old: number, now: number) => `${key} status.${old}.${now}`

/** Each status of the current document, with the key of the old one by which its client reads it. */
export function pairResponses(
  old: Responses,
  now: Responses,
  statuses?: OperationEdits['statuses'],
): [string, string][] {
  const pairs = new Map<string, [string, string]>()
  const add = (before: string | undefined, after: string | undefined) =>
    before && after && pairs.set(`${before} ${after}`, [before, after])
  for (const [status, before] of statuses ?? []) add(keyFor(String(before), old), keyFor(String(status), now))
  for (const status of now.keys()) if (!statuses?.has(Number(status))) add(keyFor(status, old), status)
  for (const status of old.keys())
    if (![...pairs.values()].some(([before]) => before === status) && !statuses?.has(Number(status)))
      add(status, keyFor(status, now))
  return [...pairs.values()]
}

export function compareResponses(pair: OperationPair, edits: OperationEdits | undefined): void {
  const [old, now] = [pair.old.responses, pair.now.responses]
  const root = pair.root('response')
  const siteOf = (status: string) => pair.site(`response.${status}`)
  const pairs = pairResponses(old, now, edits?.statuses)
  for (const [status, before] of edits?.statuses ?? []) {
    const place = now.get(keyFor(String(status), now) ?? '')?.place
    if (!place || !keyFor(String(before), old) || status === before) continue
    root.used.add(statusChangeId(pair.now.key, before, status))
    root.note({
      rule: 'status-changed',
      detail: String(status),
      effect: 'covered',
      site: siteOf(String(before)),
      place,
      says: `is now ${status}`,
    })
  }

  const come = [...now].filter(([status]) => !pairs.some(([, after]) => after === status))
  for (const [status, { place }] of old) {
    if (pairs.some(([before]) => before === status)) continue
    const index = come.findIndex(([other]) => /^\d+$/.test(status + other) && other[0] === status[0])
    const [[heir] = []] = isSuccess(status) && index >= 0 ? come.splice(index, 1) : []
    // What else differs in that response is worth knowing before the status is declared.
    if (heir) pairs.push([status, heir])
    root.note({
      rule: 'status-removed',
      effect: isSuccess(status) ? 'breaking' : 'allowed',
      site: siteOf(status),
      place,
      says: `was removed${heir ? `; it is likely ${heir} now` : ''}`,
      declaration: heir ? declare(pair.site('', 'status'), status, Number(heir)) : undefined,
    })
  }
  for (const [status, { place }] of come) {
    const isDoubtful = isSuccess(status) && !pair.isReversed && old.size > 0
    const says = `was added${isDoubtful ? ', and the document does not say whether old requests get it' : ''}`
    root.note({
      rule: 'status-added',
      effect: isDoubtful ? 'unclear' : 'allowed',
      site: siteOf(status),
      place,
      says,
    })
  }

  for (const [oldStatus, status] of pairs) {
    const [before, after] = [old.get(oldStatus), now.get(status)] as [OperationResponse, OperationResponse]
    const site = siteOf(/^\d+$/.test(status) ? status : oldStatus)
    // An error that has no entry of its own any more need not be sent at all.
    if (!isSuccess(status) && status !== oldStatus && after.content.size === 0) continue
    compareContents(root, site, before.content, after.content, pair.isReversed)
    if (before.headers.size + after.headers.size === 0) continue
    const headerSite = { ...pair.site('', 'headers'), label: `${site.label} header` }
    compareHeaders(
      pair.root('response', edits?.headers, pair.isReversed),
      headerSite,
      before.headers.values(),
      after.headers.values(),
    )
  }
}
