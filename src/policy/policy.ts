import { check, checkKeys } from '../options/checks.js'
import { mergeOptions, POLICY_OPTIONS, type Policy, type PolicyOptions } from './options.js'
import { type RouteSource, Routes } from './routes.js'
import { compileSettings, type Settings } from './settings.js'

export type { Policy } from './options.js'
export type { RouteEntry } from './routes.js'

/** What stands behind a policy. */
export interface Compiled {
  readonly policy: Policy
  readonly settings: Settings
  readonly sources: readonly RouteSource[]
  /** Built on first use, because most policies that are derived on the way are never mounted. */
  routes?: Routes
}

const compiled = new WeakMap<Policy, Compiled>()

function partsOf(policy: Policy): Compiled {
  const parts = compiled.get(policy)
  check(parts !== undefined, 'policy', 'the result of createPolicy()', policy)
  return parts
}

/** Throws for whatever is wrong with a policy, so an adapter calls it as it mounts one. */
export function compilePolicy(policy: Policy): Compiled {
  const parts = partsOf(policy)
  const { settings, sources } = parts
  if (settings.options.routes !== undefined || sources.length > 0)
    parts.routes ??= new Routes(settings, sources)
  return parts
}

export const settingsOf = (policy: Policy): Settings => partsOf(policy).settings

export function joinLines(header: string | readonly string[] | null | undefined): string | undefined {
  return typeof header === 'string' ? header : header?.join(', ')
}

function ready(policy: Policy): Policy {
  compilePolicy(policy)
  return policy
}

function build(options: PolicyOptions, sources: readonly RouteSource[], parent?: Settings): Policy {
  const settings = compileSettings(options, parent)
  const { outcomes, telemetry } = settings
  const policy: Policy = {
    negotiate: ({ accept, contentType, hasBody }) =>
      outcomes.get(joinLines(accept) ?? '', hasBody ? (contentType ?? '') : undefined).result,
    with(changes) {
      checkKeys(changes, '', POLICY_OPTIONS)
      const derived = build(mergeOptions(options, changes), sources, settings)
      return changes.routes ? ready(derived) : derived
    },
    usage: () => telemetry.usage?.entries() ?? [],
  }
  compiled.set(policy, { policy, settings, sources })
  return Object.freeze(policy)
}

/** A policy that also has the routes of a document. They follow every later `.with()`. */
export function withRoutes(policy: Policy, source: RouteSource): Policy {
  const { settings, sources } = partsOf(policy)
  return ready(build(settings.options, [...sources, source], settings))
}

/**
 * Creates a policy. A wrong option throws here, naming the option.
 *
 * @example
 * const policy = createPolicy({ vendor: 'acme', version: '8.4.0' })
 * policy.negotiate({ accept: 'application/vnd.acme+json; compatible-with=7', hasBody: false })
 * // { ok: true, version: 7, compatible: true, … }
 */
export function createPolicy(options: PolicyOptions): Policy {
  checkKeys(options, '', POLICY_OPTIONS)
  return ready(build({ ...options }, []))
}
