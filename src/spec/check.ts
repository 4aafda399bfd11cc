import { readFolder } from './load.js'
import { type SpecApi, SpecError } from './model.js'

export const MISSING_STABILITY = 'stability is missing: say whether it is stable, beta or experimental'

/** The legacy shape had no `stability` at first, so only the current one must state it. */
export const lacksStability = (api: SpecApi) => api.shape === 'current' && api.stability === undefined

export function problemsIn({ spec, errors }: ReturnType<typeof readFolder>): SpecError[] {
  const unstated = [...spec.apis.values()].filter(lacksStability)
  return [
    ...errors,
    ...unstated.map(({ file, name }) => new SpecError(file, `at ${name}: ${MISSING_STABILITY}`)),
  ]
}

/**
 * Everything that is wrong in a folder of specs: each file that does not load, and each missing `stability`.
 *
 * @example
 * for (const { message } of checkSpec('./spec/8')) console.error(message)
 */
export function checkSpec(folder: string | URL): SpecError[] {
  return problemsIn(readFolder(folder))
}
