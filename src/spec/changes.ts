import type { QueryType } from '../query/types.js'
import { list } from '../text/quote.js'
import { deprecationOf, type SpecApi, type SpecParameter, type SpecParameters, shapeOf } from './model.js'
import { allowedValuesOf, queryTypesOf } from './parameter-types.js'

/** One difference between two releases, before it is judged. */
export interface Change {
  readonly message: string
  /** Whether something that worked may stop working. */
  readonly breaks: boolean
  /** Whether the old release had deprecated the thing. */
  readonly wasDeprecated?: boolean
}

export const harmless = (message: string): Change => ({ message, breaks: false })
export const harmful = (message: string, wasDeprecated?: unknown): Change => ({
  message,
  breaks: true,
  wasDeprecated: Boolean(wasDeprecated),
})

const missingFrom = <Item>(now: readonly Item[], before: readonly Item[]) =>
  before.filter((item) => !now.includes(item))

function stillTakes(types: readonly QueryType[], old: QueryType): boolean {
  return types.some(
    (type) => [old, 'string', 'list'].includes(type) || (type === 'number' && old === 'integer'),
  )
}

function* parameterChanges(label: string, old: SpecParameter, now: SpecParameter): Generator<Change> {
  const harm = (message: string) => harmful(`${label} ${message}`, old.deprecated)
  if (!queryTypesOf(old).every((type) => stillTakes(queryTypesOf(now), type))) {
    yield harm(`changed its type from ${list(old.types)} to ${list(now.types)}`)
  }
  const allowed = allowedValuesOf(now)
  const lost = missingFrom(
    allowed ?? [],
    old.options ?? (old.types.join() === 'boolean' ? ['true', 'false'] : ['any other value']),
  )
  if (allowed && lost.length > 0) yield harm(`no longer takes ${list(lost)}`)
  else if (allowed && old.types.includes('list') && !now.types.includes('list'))
    yield harm('no longer takes a list')
  if (old.default !== undefined && now.default !== undefined && String(old.default) !== String(now.default)) {
    yield harm(`changed its default from [${old.default}] to [${now.default}]`)
  }
  if (now.deprecated && !old.deprecated) yield harmless(`${label} was deprecated`)
}

export function* queryChanges(
  old: SpecParameters,
  now: SpecParameters,
  elsewhere?: SpecParameters,
): Generator<Change> {
  for (const [name, before] of old) {
    const label = `parameter [${name}]`
    const after = now.get(name) ?? elsewhere?.get(name)
    if (!after) yield harmful(`${label} was removed`, before.deprecated)
    else {
      if (after.required && !before.required) yield harmful(`${label} became required`)
      yield* parameterChanges(label, before, after)
    }
  }
  for (const [name, { required }] of now) {
    if (old.has(name)) continue
    yield required
      ? harmful(`required parameter [${name}] was added`)
      : harmless(`parameter [${name}] was added`)
  }
}

const routesOf = (api: SpecApi) =>
  api.paths.flatMap((path) =>
    path.methods.map((method) => ({ path, method, key: `${method} ${shapeOf(path.path)}` })),
  )

function* pathChanges(old: SpecApi, now: SpecApi): Generator<Change> {
  const [before, after] = [routesOf(old), routesOf(now)]
  for (const { path, method, key } of before) {
    const label = `path [${method} ${path.path}]`
    const alike = after.filter((route) => route.key === key).map((route) => route.path)
    const kept = alike.find((candidate) => candidate.path === path.path)
    if (!kept) {
      // Generated clients and YAML tests pass parts by name.
      yield harmful(
        alike[0] ? `${label} renamed its parts, to [${alike[0].path}]` : `${label} was removed`,
        deprecationOf(path),
      )
      continue
    }
    if (kept.deprecated && !path.deprecated) yield harmless(`${label} was deprecated`)
    for (const [name, part] of path.parts)
      yield* parameterChanges(`part [${name}]`, part, kept.parts.get(name) ?? part)
  }
  for (const { path, method, key } of after) {
    if (!before.some((route) => route.key === key)) yield harmless(`path [${method} ${path.path}] was added`)
  }
}

function* bodyChanges(old: SpecApi, now: SpecApi): Generator<Change> {
  if (old.body && !now.body) yield harmful('the body was removed')
  if (now.body?.required && !old.body?.required) yield harmful('the body became required')
  else if (now.body && !old.body) yield harmless('a body was added')
  if (old.body && now.body && old.body.bulk !== now.body.bulk)
    yield harmful('the body changed between JSON and NDJSON')
  for (const [key, header] of [
    ['accept', 'Accept'],
    ['contentType', 'Content-Type'],
  ] as const) {
    // A spec that lists no types says nothing about them.
    const lost = missingFrom(now[key] ?? old[key] ?? [], old[key] ?? [])
    if (lost.length > 0) yield harmful(`${header} no longer takes ${list(lost)}`)
  }
}

export const isUnstable = ({ stability }: SpecApi) => stability === 'beta' || stability === 'experimental'

export function* apiChanges(
  old: SpecApi,
  now: SpecApi | undefined,
  common: SpecParameters,
): Generator<Change> {
  if (!now) return yield harmful('the API was removed', old.paths.every(deprecationOf))
  if (now.deprecated && !old.deprecated) yield harmless('the API was deprecated')
  if (isUnstable(now) && !isUnstable(old)) yield harmful(`stability fell to [${now.stability}]`)
  yield* pathChanges(old, now)
  yield* queryChanges(old.params, now.params, common)
  yield* bodyChanges(old, now)
}
