import { check, checkKeys } from '../options/checks.js'
import { apiChanges, type Change, harmless, isUnstable, queryChanges } from './changes.js'
import { lacksStability, MISSING_STABILITY } from './check.js'
import { checkLoaded, type Spec, type SpecApi } from './model.js'

export interface SpecChange {
  /** The API's name, or `_common`. */
  readonly api: string
  /** `exempt` would be breaking, but the API was `beta` or `experimental`. `invalid` is a missing `stability`. */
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
    // Several paths may share a part, and so its change.
    const distinct = new Map([...changes].map((change) => [change.message, change]))
    for (const change of distinct.values())
      results.push({ api, ...judge(change, old.apis.get(api), newMajor) })
  }

  add('_common', queryChanges(old.commonParams, now.commonParams))
  for (const [name, api] of old.apis) add(name, apiChanges(api, now.apis.get(name), now.commonParams))
  for (const [name, api] of now.apis) {
    if (!old.apis.has(name)) add(name, [harmless('the API was added')])
    if (lacksStability(api)) results.push({ api: name, verdict: 'invalid', message: MISSING_STABILITY })
  }
  return results
}
