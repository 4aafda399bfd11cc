import { quote } from '../text/quote.js'
import { readFolder } from './load.js'
import { type SpecApi, SpecError } from './model.js'

/** What is wrong with an API's `stability`, if anything. */
export function stabilityFault({ shape, stability }: SpecApi): string | undefined {
  const advice = 'say whether it is stable, beta or experimental'
  // The legacy shape had no `stability` at first, so only the current one must state it.
  if (stability === undefined) return shape === 'current' ? `stability is missing: ${advice}` : undefined
  if (['stable', 'beta', 'experimental'].includes(stability)) return undefined
  return `stability ${quote(stability)} is unknown: ${advice}`
}

export function problemsIn({ spec, errors }: ReturnType<typeof readFolder>): SpecError[] {
  const faults = [...spec.apis.values()].flatMap((api) => {
    const fault = stabilityFault(api)
    return fault ? new SpecError(api.file, `at ${api.name}: ${fault}`) : []
  })
  return [...errors, ...faults]
}

/**
 * Everything that is wrong in a folder of specs: a file that does not load, a missing or unknown `stability`.
 *
 * @example
 * for (const { message } of checkSpec('./spec/8')) console.error(message)
 */
export function checkSpec(folder: string | URL): SpecError[] {
  return problemsIn(readFolder(folder))
}
