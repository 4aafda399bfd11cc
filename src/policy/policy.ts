import { type HeaderRules, readSpan } from '../negotiation/header-rules.js'
import { check, checkKeys } from '../options/checks.js'
import { documentedRoute } from '../routes/documented.js'
import { readDocumentedPattern } from '../routes/pattern.js'
import type { Changes, StepSource } from '../versioning/history/steps.js'
import {
  type HistoryOptions,
  mergeOptions,
  POLICY_OPTIONS,
  type Policy,
  type PolicyOptions,
  withCopies,
} from './options.js'
import { type Documents, type RouteEntry, Routes } from './routes.js'
import { compileSettings, type Origin, type Settings } from './settings.js'

export type { Policy } from './options.js'
export type { RouteEntry } from './routes.js'

/** What stands behind a policy. */
export interface Compiled {
  readonly policy: Policy
  readonly settings: Settings
  readonly documents: Documents | undefined
  /** Built on first use, because most policies that are derived on the way are never mounted. */
  routes?: Routes
  isMounted?: boolean
  /** Present where a document has yet to come. It gives the whole policy, and a promise of it until then. */
  readonly whole?: () => Compiled | Promise<Compiled>
}

const compiled = new WeakMap<Policy, Compiled>()

function partsOf(policy: Policy): Compiled {
  const parts = compiled.get(policy)
  check(parts !== undefined, 'policy', 'the result of createPolicy()', policy)
  return parts
}

function withRouteTable(parts: Compiled): Compiled {
  const { settings, documents } = parts
  if (settings.options.routes !== undefined || documents) parts.routes ??= new Routes(settings, documents)
  return parts
}

/** Throws for whatever is wrong with a policy, so an adapter calls it as it mounts one. */
export function compilePolicy(policy: Policy): Compiled {
  const parts = partsOf(policy)
  if (parts.isMounted) return parts
  withRouteTable(parts)
  // Steps wait until now, because a document may still come to say where their schemas occur.
  const { steps, telemetry } = parts.settings
  for (const { step } of parts.whole ? [] : steps.compile()) {
    for (const text of step.advice ?? []) telemetry.advise(text)
  }
  parts.isMounted = true
  return parts
}

export const settingsOf = (policy: Policy): Settings => partsOf(policy).settings

export function joinLines(header: string | readonly string[] | null | undefined): string | undefined {
  return typeof header === 'string' ? header : header?.join(', ')
}

function ready(policy: Policy): Policy {
  withRouteTable(partsOf(policy))
  return policy
}

function build(options: PolicyOptions, documents?: Documents, origin?: Origin): Policy {
  const settings = compileSettings(options, origin)
  const { outcomes, telemetry } = settings
  const policy: Policy = {
    negotiate: ({ accept, contentType, hasBody }) =>
      outcomes.get(joinLines(accept) ?? '', hasBody ? (contentType ?? '') : undefined).result,
    with(changes) {
      checkKeys(changes, '', POLICY_OPTIONS)
      const derived = build(mergeOptions(options, changes), documents, { parent: settings })
      return changes.routes ? ready(derived) : derived
    },
    usage: () => telemetry.usage?.entries() ?? [],
  }
  compiled.set(policy, { policy, settings, documents })
  return Object.freeze(policy)
}

/** A policy that stands for the one that `load` gives. That is called once, at the first request. */
export function deferredPolicy(base: Policy, load: () => Promise<Policy>): Policy {
  let loading: Promise<Compiled> | undefined
  let loaded: Compiled | undefined
  function whole(): Compiled | Promise<Compiled> {
    loading ??= load().then(async (result) => {
      const parts = compilePolicy(result)
      loaded = await (parts.whole?.() ?? parts)
      return loaded
    })
    return loaded ?? loading
  }
  const policy: Policy = {
    ...base,
    with: (changes) => deferredPolicy(base.with(changes), async () => (await whole()).policy.with(changes)),
  }
  compiled.set(policy, { ...withRouteTable(partsOf(base)), policy, whole })
  return Object.freeze(policy)
}

/** Derives a policy at once, or where a document is still to come, once that is there. */
export function whenLoaded(policy: Policy, derive: (policy: Policy) => Policy): Policy {
  const { whole } = partsOf(policy)
  return whole ? deferredPolicy(policy, async () => derive((await whole()).policy)) : derive(policy)
}

export type RouteSource = (base: PolicyOptions, rules: HeaderRules) => readonly RouteEntry[]

/** A policy that also has the routes of a document. They follow every later `.with()`. */
export function withRoutes(policy: Policy, source: RouteSource): Policy {
  const { settings, documents } = partsOf(policy)
  const entries = (base: Settings) => [
    ...(documents?.entries(base) ?? []),
    ...source(base.options, base.rules).map((entry) => ({
      pattern: readDocumentedPattern(entry.path),
      isDocumented: true,
      span: readSpan(entry.options, '', base.rules),
      ...entry,
    })),
  ]
  return ready(build(settings.options, { entries, choose: documentedRoute }, { parent: settings }))
}

/** A policy whose steps `compile` makes, as a document does. `changes` are laid over the policy's own. */
export function withSteps(
  policy: Policy,
  { changes, compile }: { readonly changes?: Changes | undefined; readonly compile: StepSource },
): Policy {
  const { settings, documents } = partsOf(policy)
  const options = changes
    ? { ...settings.options, changes: { ...settings.options.changes, ...changes } }
    : settings.options
  return build(options, documents, { parent: settings, stepSource: compile })
}

/**
 * Creates a policy. A wrong option throws here, naming the option.
 *
 * @example
 * const policy = createPolicy({ vendor: 'acme', version: '8.4.0' })
 * policy.negotiate({ accept: 'application/vnd.acme+json; compatible-with=7', hasBody: false })
 * // { ok: true, version: 7, compatible: true, … }
 */
export function createPolicy(options: PolicyOptions | HistoryOptions): Policy {
  checkKeys(options, '', POLICY_OPTIONS)
  return ready(build(withCopies(options as PolicyOptions)))
}
