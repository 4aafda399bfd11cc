import { check, checkKeys } from '../options/checks.js'
import { apiChanges, isUnstable } from './api-changes.js'
import { type Change, harmless } from './change.js'
import { stabilityFault } from './check.js'
import { checkLoaded, type Spec, type SpecApi } from './model.js'
import { queryChanges } from './parameter-changes.js'

export interface SpecChange {
  /** The API's name, or `_common`. */
  readonly api: string
  /** `exempt` would be breaking, but the API was `beta` or `experimental`. `invalid` is a bad `stability`. */
  readonly verdict: 'allowed' | 'exempt' | 'breaking' | 'invalid'
  readonly message: string
}

function judge({ message, breaks, wasDeprecated }: Change, old: SpecApi | undefined, newMajor: boolean) {
  const wasAnnounced = wasDeprecated || old?.deprecated !== undefined
  if (!breaks || (newMajor && wasAnnounced)) return { verdict: 'allowed', message } as const
  if (old && isUnstable(old)) return { verdict: 'exempt', message: `${message} (${old.stability})` } as const
  const why = newMajor ? ' without being deprecated first' : wasAnnounced ? ' within a major' : ''
  return { verdict: 'breaking', message: message + why } as const
}

/**
 * Compares two releases. Within a major, only additions and deprecations are allowed; a new major may also
 * remove what was deprecated.
 *
 * @example
 * diffSpecs(loadSpec('./spec/7'), loadSpec('./spec/8'), { newMajor: true }).filter((c) => c.verdict === 'breaking')
 */
export function diffSpecs(old: Spec, now: Spec, options: { readonly newMajor: boolean }): SpecChange[] {
  checkLoaded(old, 'old')
  checkLoaded(now, 'now')
  checkKeys(options, '', ['newMajor'])
  const { newMajor } = options
  check(typeof newMajor === 'boolean', 'newMajor', 'a boolean', newMajor)
  const results: SpecChange[] = []
  function add(api: string, changes: Iterable<Change>): void {
    // Several paths may share a part, and so its change. It was announced only if each of them did so.
    const distinct = new Map<string, Change>()
    for (const change of changes) {
      const earlier = distinct.get(change.message)
      if (!earlier || earlier.wasDeprecated) distinct.set(change.message, change)
    }
    for (const change of distinct.values())
      results.push({ api, ...judge(change, old.apis.get(api), newMajor) })
  }

  add('_common', queryChanges(old.commonParams, now.commonParams))
  for (const [name, api] of old.apis) add(name, apiChanges(api, now))
  for (const [name, api] of now.apis) {
    if (!old.apis.has(name)) add(name, [harmless('the API was added')])
    const message = stabilityFault(api)
    if (message) results.push({ api: name, verdict: 'invalid', message })
  }
  return results
}
