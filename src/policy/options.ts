import type { BodyLimits, Codec } from '../body/codec.js'
import type { Deprecation, Lifecycle } from '../deprecation/lifecycle.js'
import type { Logger } from '../deprecation/log.js'
import type { WarningLimits } from '../deprecation/warning-header.js'
import type { RefusalCode } from '../negotiation/catalogue.js'
import type { Refusal } from '../negotiation/refusal.js'
import { NEGOTIATION_OPTIONS, type NegotiationOptions } from '../negotiation/terms.js'
import type { QueryOption } from '../query/declaration.js'
import type { FormatParameter } from '../query/format-parameter.js'
import type { Policy } from './policy.js'

/** A request as the functions among the options see it. */
export interface RequestInfo {
  readonly method: string
  /** As it was sent: still percent-encoded, and without the query string. */
  readonly path: string
  /** The major that it asks for. */
  readonly version: number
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
}

/** The part of an OpenTelemetry meter that is used. */
export interface Meter {
  createCounter(
    name: string,
    options: { description: string; unit: string },
  ): { add(value: number, attributes: Record<string, string | number>): void }
}

export interface PolicyOptions extends NegotiationOptions {
  /** Formats beyond JSON and NDJSON. */
  readonly codecs?: readonly Codec[]
  /** `false` leaves every body unread. */
  readonly decode?: boolean
  /** Whether a request must have a body. Default: `'optional'`. */
  readonly body?: 'optional' | 'required' | 'forbidden'
  readonly limits?: Partial<Limits>

  /** Makes the query string strict. Without it, any parameter passes. */
  readonly query?: QueryOption
  /** Parameters that every route takes, such as `pretty`. */
  readonly exemptQuery?: readonly string[]
  readonly formatParameter?: FormatParameter

  /** Declares the route deprecated. A string is added to the warning. */
  readonly deprecated?: boolean | string | Deprecation
  /** The last major that has the route. Later ones get 404, and that one a warning. */
  readonly until?: number
  /** Dates and a link for every response in the previous major. */
  readonly previousMajor?: Lifecycle
  /** The name in `Warning: 299 <agent>-<version>`. Default: the vendor. */
  readonly agent?: string

  /** `'report'` warns and logs in place of refusing; it can be chosen for each code. Default: `'enforce'`. */
  readonly mode?: Mode | Readonly<Partial<Record<RefusalCode | 'default', Mode>>>
  /** A problem document (the default), the framework's error handler, or your own response. */
  readonly refusals?: 'problem' | 'forward' | ((refusal: Refusal, request: RequestInfo) => RefusalResponse)

  /** Paths to leave alone. A string stands for that path and everything below it. */
  readonly exclude?: readonly (string | RegExp)[]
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

export const POLICY_OPTIONS = [
  ...NEGOTIATION_OPTIONS,
  'codecs',
  'decode',
  'body',
  'limits',
  'query',
  'exemptQuery',
  'formatParameter',
  'deprecated',
  'until',
  'previousMajor',
  'agent',
  'mode',
  'refusals',
  'exclude',
  'route',
  'pattern',
  'logger',
  'client',
  'usage',
  'meter',
] as const satisfies readonly (keyof PolicyOptions)[]
