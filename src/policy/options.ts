import type { BodyLimits, Codec } from '../body/codec.js'
import type { Deprecation, Lifecycle } from '../deprecation/lifecycle.js'
import type { Logger } from '../deprecation/log.js'
import type { WarningLimits } from '../deprecation/warning-header.js'
import type { RefusalCode } from '../negotiation/catalogue.js'
import { NEGOTIATION_OPTIONS, type NegotiationOptions } from '../negotiation/header-rules.js'
import type { NegotiationResult } from '../negotiation/judge.js'
import type { Refusal } from '../negotiation/refusal.js'
import { check, isRecord } from '../options/checks.js'
import type { QueryOption } from '../query/declaration.js'
import type { FormatParameter } from '../query/format-parameter.js'
import type { Migration } from '../versioning/declare/migration.js'
import type { Changes } from '../versioning/history/steps.js'
import type { VersionsOption } from '../versioning/history/version-list.js'
import type { UsageEntry } from '../versioning/usage.js'

/** A request as the functions among the options see it. */
export interface RequestInfo {
  readonly method: string
  /** As it was sent: still percent-encoded, and without the query string. */
  readonly path: string
  /** The version that it asks for, as `negotiation.version` has it. */
  readonly version: number
  /** The name of that version. */
  readonly versionName?: string
  /** The label that an answer in the format that it asks for would have. */
  readonly responseContentType?: string | undefined
  /** A header as it was sent. */
  header(name: string): string | undefined
}

export type Mode = 'enforce' | 'report'

/** A refusal's response. A body that is not a string or bytes is sent as JSON. */
export interface RefusalResponse {
  readonly status?: number
  readonly headers?: Readonly<Record<string, string>>
  readonly body: unknown
}

export interface Limits extends BodyLimits, WarningLimits {
  /** The number of route and client pairs that `usage()` keeps apart, for each version. */
  readonly usageEntries: number
  /** The size of an answer that is held back to be converted, or of one item or line of an answer that streams. */
  readonly answerBytes?: number
}

/** The part of an OpenTelemetry meter that is used. */
export interface Meter {
  createCounter(
    name: string,
    options: { description: string; unit: string },
  ): { add(value: number, attributes: Record<string, string | number>): void }
}

/** `Name` is the type by which options name a version: a major, unless the policy lists its `versions`. */
export interface PolicyOptions<Name = number | string> extends NegotiationOptions<Name> {
  /** Formats beyond JSON and NDJSON. */
  readonly codecs?: readonly Codec[]
  /** `false` leaves every body unread, and Content-Type and Accept as they were sent. */
  readonly decode?: boolean
  /**
   * `'converted'` gives the app a request of the current version in its bytes too, and `'sent'` keeps the client's.
   * Default: `'converted'` under `inFrontOf`, else `'sent'`.
   */
  readonly bytes?: 'sent' | 'converted'
  /** `'exact'` hands over every number of a JSON body without loss. Default: `'native'`, as `JSON.parse` has it. */
  readonly numbers?: 'native' | 'exact'
  /** Whether a request must have a body. Default: `'optional'`. */
  readonly body?: 'optional' | 'required' | 'forbidden'
  readonly limits?: Partial<Limits>

  /** Makes the query string strict. Without it, any parameter passes. */
  readonly query?: QueryOption<Name>
  /** Parameters that every route takes, such as `pretty`. */
  readonly exemptQuery?: readonly string[]
  readonly formatParameter?: FormatParameter

  /** For each older version, what changed in the next. The current handlers then serve them all. */
  readonly changes?: Changes
  /** For each older version, functions that convert a body to the next and back, ahead of the app's validators. */
  readonly migrate?: { readonly [version: string | number]: Migration }

  /** Declares the route deprecated. A string is added to the warning. */
  readonly deprecated?: boolean | string | Deprecation
  /** The first version that has the route. Older ones get 404. */
  readonly since?: Name
  /** The last version that has the route. Later ones get 404, and the others a warning. */
  readonly until?: Name
  /** Dates and a link for every response in an older version that has none of its own. */
  readonly previousMajor?: Lifecycle
  /** The name in `Warning: 299 <agent>-<version>`. Default: the vendor. */
  readonly agent?: string

  /** `'report'` warns and logs in place of refusing; it can be chosen for each code. Default: `'enforce'`. */
  readonly mode?: Mode | Readonly<Partial<Record<RefusalCode | 'default', Mode>>>
  /** A problem document (the default), the framework's error handler, or your own response. */
  readonly refusals?: 'problem' | 'forward' | ((refusal: Refusal, request: RequestInfo) => RefusalResponse)

  /** Paths to leave alone. A string stands for that path and everything below it. */
  readonly exclude?: readonly (string | RegExp)[]
  /** Options for some routes. A key is `[METHOD ]/path`, with `{id}` or `:id` parts and perhaps a final `/*`. */
  readonly routes?: Readonly<
    Record<string, Partial<Omit<PolicyOptions<Name>, 'routes' | 'route' | 'exclude'>>>
  >
  /** Picks another policy for a request, in any adapter. Derive it from `policy` once, at start-up. */
  readonly route?: (request: RequestInfo, policy: Policy) => Policy | undefined
  /** The route's path pattern in warnings and counts, where the framework has none. */
  readonly pattern?: string

  /** Gets an event for each warning. Default: Fastify's logger there, else none. */
  readonly logger?: Logger
  /** Names the client. Default: `X-Opaque-Id`, else `User-Agent`. */
  readonly client?: (request: RequestInfo) => string | undefined
  /** Switches on the counts behind `policy.usage()`. */
  readonly usage?: boolean
  readonly meter?: Meter
}

/** The options of a policy that lists its `versions`, and so needs no `version`. */
export interface HistoryOptions extends Omit<PolicyOptions, 'version'> {
  readonly version?: string | number
  readonly versions: VersionsOption
}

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
  /** A policy with some options replaced. `limits` and `routes` are merged, and under `versions` so are `changes` and `migrate`. */
  with(options: Partial<PolicyOptions>): Policy
  /** Who called what in which version, in this process. Empty unless the option `usage` is on. */
  usage(): UsageEntry[]
}

export const POLICY_OPTIONS = [
  ...NEGOTIATION_OPTIONS,
  'codecs',
  'decode',
  'bytes',
  'numbers',
  'body',
  'limits',
  'query',
  'exemptQuery',
  'formatParameter',
  'changes',
  'migrate',
  'deprecated',
  'since',
  'until',
  'previousMajor',
  'agent',
  'mode',
  'refusals',
  'exclude',
  'routes',
  'route',
  'pattern',
  'logger',
  'client',
  'usage',
  'meter',
] as const satisfies readonly (keyof PolicyOptions)[]

const isFilled = (option: unknown) => isRecord(option) && Object.keys(option).length > 0

/** What is compiled from `versions` and `changes` is remembered by their identity, so the user's objects will not do. */
export function withCopies<Options extends Partial<PolicyOptions>>(options: Options): Options {
  const { versions, changes } = options
  return {
    ...options,
    ...(Array.isArray(versions) && { versions: [...versions] }),
    ...(isRecord(changes) && { changes: { ...changes } }),
  }
}

export function mergeOptions(base: PolicyOptions, changes: Partial<PolicyOptions>): PolicyOptions {
  const { limits = {}, routes = {} } = changes
  check(isRecord(limits), 'limits', 'an object', limits)
  check(isRecord(routes), 'routes', 'an object of options by route', routes)
  const merged = { ...base, ...withCopies(changes) }
  if ('limits' in changes) merged.limits = { ...base.limits, ...limits }
  if (changes.routes) merged.routes = { ...base.routes, ...routes }
  // A route that replaces one step of a history must not lose the others. An empty object clears them all.
  if (base.versions && merged.versions === base.versions) {
    if (isFilled(changes.migrate)) merged.migrate = { ...base.migrate, ...changes.migrate }
    if (isFilled(changes.changes)) merged.changes = { ...base.changes, ...changes.changes }
  }
  return merged
}
