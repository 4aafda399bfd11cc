import { DEFAULT_TYPES } from '../negotiation/header-rules.js'
import { CROSS_SITE_TYPES, type MediaTypeEntry, toEntry } from '../negotiation/listed-type.js'
import type { PolicyOptions } from '../policy/options.js'
import type { QueryParameter } from '../query/declaration.js'
import {
  deprecationOf,
  type SpecApi,
  SpecError,
  type SpecParameter,
  type SpecParameters,
  type SpecPath,
} from './model.js'
import { allowedValuesOf, queryTypesOf } from './parameter-types.js'

/** One API's claim on a route. Two APIs can share a route, and so can two majors. */
export interface Endpoint {
  readonly api: SpecApi
  readonly path: SpecPath
  readonly params: SpecParameters
  readonly isPrevious: boolean
}

const unique = <Item>(items: readonly Item[]) => [...new Set(items)]

function sharedDeprecation(parameters: readonly SpecParameter[]): QueryParameter['deprecated'] {
  const deprecation = parameters.every(({ deprecated }) => deprecated) ? parameters[0]?.deprecated : undefined
  return deprecation && (deprecation.description || true)
}

/** The rule that takes whatever one of the parameters takes. */
function mergeParameters(parameters: readonly SpecParameter[], claims: number): QueryParameter {
  const allowed = parameters.map(allowedValuesOf)
  return {
    type: unique(parameters.flatMap(queryTypesOf)),
    options: allowed.every((values) => values !== undefined) ? unique(allowed.flat()) : undefined,
    required: parameters.length === claims && parameters.every(({ required }) => required),
    deprecated: sharedDeprecation(parameters),
  }
}

function queryOf(endpoints: readonly Endpoint[], previous: number | string): Record<string, QueryParameter> {
  const current = endpoints.filter(({ isPrevious }) => !isPrevious)
  const named = (name: string, among: readonly Endpoint[]) =>
    among.flatMap(({ params }) => params.get(name) ?? [])
  const rules = unique(endpoints.flatMap(({ params }) => [...params.keys()])).map((name) => {
    const rule = mergeParameters(named(name, endpoints), endpoints.length)
    if (current.length === 0) return [name, rule]
    const kept = named(name, current)
    // What the current major deprecates is news to a client of the previous one too.
    return [
      name,
      kept.length > 0 ? { ...rule, deprecated: sharedDeprecation(kept) } : { ...rule, until: previous },
    ]
  })
  return Object.fromEntries(rules)
}

/** The warning's advice, `true` if there is none, or false unless every endpoint is deprecated. */
function deprecationFor(endpoints: readonly Endpoint[]): string | boolean {
  if (!endpoints.every(({ api, path }) => api.deprecated ?? deprecationOf(path))) return false
  const advice = endpoints.flatMap(({ api, path }) => [
    api.deprecated?.description,
    path.deprecated?.description,
    ...[...path.parts].flatMap(([name, { deprecated }]) =>
      deprecated ? [`Path part [${name}] is deprecated.`, deprecated.description] : [],
    ),
  ])
  return unique(advice.filter(Boolean)).join(' ') || true
}

export function routeOptionsOf(
  endpoints: readonly Endpoint[],
  previous: number | string,
): Partial<PolicyOptions> {
  const current = endpoints.filter(({ isPrevious }) => !isPrevious)
  const bodies = endpoints.map(({ api }) => api.body)
  return {
    pattern: endpoints[0]?.path.path,
    query: queryOf(endpoints, previous),
    body: bodies.every((body) => body?.required)
      ? 'required'
      : bodies.some(Boolean)
        ? 'optional'
        : 'forbidden',
    deprecated: deprecationFor(current.length > 0 ? current : endpoints),
    until: current.length > 0 ? undefined : previous,
  }
}

/** A route's `consumes` and `produces`. The policy's own entries are reused, for their parameters and opt-ins. */
export function routeTypesOf(
  endpoints: readonly Endpoint[],
  base: PolicyOptions,
  jsonAlternatives: readonly string[],
) {
  // A spec may list a vendor twin, which is served through its plain type.
  const toPlain = (type: string) => type.replace(`/vnd.${base.vendor.toLowerCase()}+`, '/')
  function entriesOf(
    name: 'consumes' | 'produces',
    typesOf: (api: SpecApi) => readonly string[] | undefined,
  ) {
    const own = new Map(
      (base[name] ?? DEFAULT_TYPES).map(toEntry).map((entry) => [entry.type.toLowerCase(), entry]),
    )
    const types = endpoints.flatMap(({ api }) => typesOf(api)?.map(toPlain) ?? [...own.keys()])
    const widened = types.includes('application/json') ? [...types, ...jsonAlternatives] : types
    return unique(widened).map((type): MediaTypeEntry => own.get(type) ?? { type })
  }
  const listed = entriesOf(
    'consumes',
    ({ contentType, body }) => contentType ?? (body?.bulk ? ['application/x-ndjson'] : undefined),
  )
  // A spec cannot switch the CSRF defence off: only the policy's own entry can.
  const consumes = listed.filter(
    ({ type, allowCrossSite }) => allowCrossSite || !CROSS_SITE_TYPES.includes(type),
  )
  if (consumes.length === 0) {
    const { file, name } = (endpoints[0] as Endpoint).api
    const entry = `{ type: '${listed[0]?.type}', allowCrossSite: true }`
    throw new SpecError(
      file,
      `at ${name}.headers.content_type: the policy must opt in, with ${entry} in consumes`,
    )
  }
  return { consumes, produces: entriesOf('produces', ({ accept }) => accept) }
}
