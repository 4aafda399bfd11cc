import type { Operation, OperationResponse } from '../document/model.js'
import { compareContents } from './bodies.js'
import type { OperationPair } from './operation-pair.js'
import { compareHeaders } from './parameters.js'
import { isExact, isSuccess, statusFor } from './response-keys.js'
import { compareStatuses } from './statuses.js'

export function compareResponses(pair: OperationPair): void {
  const [old, now] = [pair.old.responses, pair.now.responses]
  const root = pair.root('response')
  const pairs = compareStatuses(pair, root)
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
