import type { NegotiationResult } from '../negotiation/judge.js'
import { check, checkKeys, isRecord } from '../options/checks.js'
import type { UsageEntry } from '../versioning/usage.js'
import { POLICY_OPTIONS, type PolicyOptions } from './options.js'
import { compileSettings, type Settings } from './settings.js'

export interface NegotiationInput {
  readonly accept?: string | readonly string[] | null | undefined
  /** A list stands for a header that was sent several times. */
  readonly contentType?: string | readonly string[] | null | undefined
  readonly hasBody: boolean
}

/** The rules of an API, or of one of its routes. */
export interface Policy {
  /** Applies the header rules. It is synchronous, does no I/O and never throws on header text. */
  negotiate(input: NegotiationInput): NegotiationResult
  /** A policy with some options replaced. `limits` are merged. */
  with(options: Partial<PolicyOptions>): Policy
  /** Who called what in which version, in this process. Empty unless the option `usage` is on. */
  usage(): UsageEntry[]
}

const settingsByPolicy = new WeakMap<Policy, Settings>()

export function settingsOf(policy: Policy): Settings {
  const settings = settingsByPolicy.get(policy)
  check(settings !== undefined, 'policy', 'the result of createPolicy()', policy)
  return settings
}

export function joinLines(header: string | readonly string[] | null | undefined): string | undefined {
  return typeof header === 'string' ? header : header?.join(', ')
}

function build(options: PolicyOptions, parent?: Settings): Policy {
  const settings = compileSettings(options, parent)
  const { verdicts, telemetry } = settings
  const policy: Policy = {
    negotiate: ({ accept, contentType, hasBody }) =>
      verdicts.get(joinLines(accept) ?? '', hasBody ? (contentType ?? '') : undefined).result,
    with(changes) {
      checkKeys(changes, '', POLICY_OPTIONS)
      const { limits = {} } = changes
      check(isRecord(limits), 'limits', 'an object', limits)
      return build({ ...options, ...changes, limits: { ...options.limits, ...limits } }, settings)
    },
    usage: () => telemetry.usage?.entries() ?? [],
  }
  settingsByPolicy.set(policy, settings)
  return Object.freeze(policy)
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
  return build({ ...options })
}
