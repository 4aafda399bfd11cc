import { list } from '../text/quote.js'
import { type Change, harmful, harmless, missingFrom } from './change.js'
import { deprecationOf, type Spec, type SpecApi, shapeOf } from './model.js'
import { parameterChanges, queryChanges } from './parameter-changes.js'

const routesOf = (api: SpecApi) =>
  api.paths.flatMap((path) =>
    path.methods.map((method) => ({ api, path, method, key: `${method} ${shapeOf(path.path)}` })),
  )

type Route = ReturnType<typeof routesOf>[number]

const labelOf = ({ method, path }: Route) => `path [${method} ${path.path}]`

/** The route of another API that serves the requests of one which its own API has lost. */
function heirOf({ key }: Route, spec: Spec): Route | undefined {
  return [...spec.apis.values()].flatMap(routesOf).find((route) => route.key === key)
}

/** Parts are paired by their place, since another API may name them otherwise. */
function* partChanges(old: Route, now: Route): Generator<Change> {
  const parts = [...now.path.parts.values()]
  for (const [at, [name, part]] of [...old.path.parts].entries())
    yield* parameterChanges(`part [${name}]`, part, parts[at] ?? part)
}

/** A move breaks no request by itself, but the rules of the other API may. */
function* moveChanges(old: Route, heir: Route, spec: Spec): Generator<Change> {
  yield harmless(`${labelOf(old)} moved to [${heir.api.name}]`)
  for (const change of [...partChanges(old, heir), ...ruleChanges(old.api, heir.api, spec)]) {
    if (!change.breaks) continue
    const message = `for the paths that moved to [${heir.api.name}], ${change.message}`
    yield harmful(message, change.wasDeprecated || deprecationOf(old.path))
  }
}

function* pathChanges(old: SpecApi, now: SpecApi, spec: Spec): Generator<Change> {
  const [before, after] = [routesOf(old), routesOf(now)]
  for (const route of before) {
    const { path, key } = route
    const alike = after.filter((candidate) => candidate.key === key)
    const kept = alike.find((candidate) => candidate.path.path === path.path)
    if (kept) {
      if (kept.path.deprecated && !path.deprecated) yield harmless(`${labelOf(route)} was deprecated`)
      yield* partChanges(route, kept)
    } else if (alike[0]) {
      // Generated clients and YAML tests pass parts by name.
      yield harmful(`${labelOf(route)} renamed its parts, to [${alike[0].path.path}]`, deprecationOf(path))
    } else {
      const heir = heirOf(route, spec)
      if (heir) yield* moveChanges(route, heir, spec)
      else yield harmful(`${labelOf(route)} was removed`, deprecationOf(path))
    }
  }
  for (const route of after) {
    if (!before.some(({ key }) => key === route.key)) yield harmless(`${labelOf(route)} was added`)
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

function* ruleChanges(old: SpecApi, now: SpecApi, spec: Spec): Generator<Change> {
  if (isUnstable(now) && !isUnstable(old)) yield harmful(`stability fell to [${now.stability}]`)
  yield* queryChanges(old.params, now.params, spec.commonParams)
  yield* bodyChanges(old, now)
}

/** Generated clients and YAML tests call an API by its name, so they lose it even if its paths live on. */
function* removalChanges(old: SpecApi, spec: Spec): Generator<Change> {
  const moves = routesOf(old).map((route) => ({ route, heir: heirOf(route, spec) }))
  const heirs = new Set(moves.flatMap(({ heir }) => heir?.api.name ?? []))
  const message = moves.every(({ heir }) => heir)
    ? `the API gave way to ${list(heirs)}`
    : 'the API was removed'
  yield harmful(message, old.paths.every(deprecationOf))
  for (const { route, heir } of moves) if (heir) yield* moveChanges(route, heir, spec)
}

/** What became of an API in the newer `spec`. */
export function* apiChanges(old: SpecApi, spec: Spec): Generator<Change> {
  const now = spec.apis.get(old.name)
  if (!now) return yield* removalChanges(old, spec)
  if (now.deprecated && !old.deprecated) yield harmless('the API was deprecated')
  yield* pathChanges(old, now, spec)
  yield* ruleChanges(old, now, spec)
}
