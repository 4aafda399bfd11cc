import { isDeepStrictEqual } from 'node:util'

type Query = Record<string, unknown>

/** Carries a change of the query string over to its parsed form, and keeps what the app has done to the rest. */
export function updateQuery(query: Query, before: Query, after: Query): void {
  for (const name of Object.keys(before)) if (!Object.hasOwn(after, name)) delete query[name]
  for (const [name, value] of Object.entries(after)) {
    if (name !== '__proto__' && !isDeepStrictEqual(before[name], value)) query[name] = value
  }
}
