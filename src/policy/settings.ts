import { type Codecs, compileCodecs } from '../body/codec.js'
import {
  compileDeprecation,
  compileSchedule,
  type RouteDeprecation,
  type Schedule,
} from '../deprecation/lifecycle.js'
import { isToken } from '../media-type/grammar.js'
import type { RefusalCode } from '../negotiation/catalogue.js'
import {
  compileHeaderRules,
  type HeaderRules,
  NEGOTIATION_OPTIONS,
  readSpan,
  type Span,
} from '../negotiation/header-rules.js'
import { toEntry } from '../negotiation/listed-type.js'
import { OutcomeCache } from '../negotiation/outcome-cache.js'
import { check, checkChoice, checkStrings, checkType } from '../options/checks.js'
import { compileQuery, type DeclaredQuery, type QueryReader } from '../query/declaration.js'
import { checkFormatParameter } from '../query/format-parameter.js'
import { Chain } from '../versioning/history/chain.js'
import { readMigrate } from '../versioning/history/migrate.js'
import { type StepSource, Steps } from '../versioning/history/steps.js'
import { compileExclude } from './exclude.js'
import { compileLimits } from './limits.js'
import { compileReported } from './mode.js'
import type { Limits, PolicyOptions } from './options.js'
import { Telemetry } from './telemetry.js'

/** Everything that depends only on a policy's options. */
export interface Settings {
  readonly options: PolicyOptions
  readonly rules: HeaderRules
  readonly outcomes: OutcomeCache
  readonly codecs: Codecs
  readonly limits: Required<Limits>
  readonly query: DeclaredQuery | QueryReader | undefined
  readonly exemptQuery: readonly string[]
  readonly deprecated: RouteDeprecation | undefined
  /** The versions that have the route. */
  readonly span: Span
  /** Whether only older versions have the route. */
  readonly isRemoved: boolean
  readonly previousMajor: Schedule | undefined
  readonly agent: string
  readonly reported: ReadonlySet<RefusalCode>
  readonly isExcluded: ((path: string) => boolean) | undefined
  readonly telemetry: Telemetry
  readonly steps: Steps
  readonly chain: Chain
  /** The `/*` route that these settings came from. */
  readonly prefix: string | undefined
}

function checkPlainOptions(options: PolicyOptions): void {
  const { agent, refusals, exemptQuery, formatParameter } = options
  checkType(options.decode, 'decode', 'boolean')
  checkChoice(options.bytes, 'bytes', ['sent', 'converted'])
  checkChoice(options.numbers, 'numbers', ['native', 'exact'])
  checkType(options.route, 'route', 'function')
  checkType(options.pattern, 'pattern', 'string')
  checkChoice(options.body, 'body', ['optional', 'required', 'forbidden'])
  if (typeof refusals !== 'function') checkChoice(refusals, 'refusals', ['problem', 'forward'])
  check(agent === undefined || (typeof agent === 'string' && isToken(agent)), 'agent', 'one word', agent)
  if (exemptQuery !== undefined) checkStrings(exemptQuery, 'exemptQuery')
  if (formatParameter !== undefined) checkFormatParameter(formatParameter)
}

const HEADER_OPTIONS = [...NEGOTIATION_OPTIONS, 'codecs'] as const
const SHARED_OPTIONS = ['limits', 'mode', 'exclude', 'logger', 'client', 'usage', 'meter'] as const

function withCodecParameters(entries: PolicyOptions['consumes'], codecs: Codecs): PolicyOptions['consumes'] {
  if (!Array.isArray(entries)) return entries
  return entries.map(toEntry).map((entry) => {
    const parameters = codecs.get(String(entry?.type).toLowerCase())?.parameters
    return parameters ? { ...entry, parameters: { ...parameters, ...entry.parameters } } : entry
  })
}

/** What settings are made of beside their options. */
export interface Origin {
  /** The settings that these are derived from, and share as much with as they can. */
  readonly parent?: Settings | undefined
  readonly prefix?: string | undefined
  /** The `migrate` of entries of `routes`, which goes before the steps. */
  readonly routeMigrate?: PolicyOptions['migrate']
  /** Default: that of the parent. */
  readonly stepSource?: StepSource | undefined
}

const readDeprecated = (option: PolicyOptions['deprecated']) =>
  option === undefined || option === false ? undefined : compileDeprecation(option)

export function compileSettings(options: PolicyOptions, origin: Origin = {}): Settings {
  const { parent, prefix, routeMigrate, stepSource = parent?.steps.source } = origin
  checkPlainOptions(options)
  // Routes that negotiate alike share one cache, so memory does not grow with the number of routes.
  const alike = HEADER_OPTIONS.every((name) => options[name] === parent?.options[name]) ? parent : undefined
  const codecs = alike?.codecs ?? compileCodecs(options.codecs)
  const rules =
    alike?.rules ??
    compileHeaderRules({
      ...options,
      consumes: withCodecParameters(options.consumes, codecs),
      produces: withCodecParameters(options.produces, codecs),
    })
  const span = readSpan(options, '', rules)
  // Most routes change none of these, and a document may have thousands.
  const kept = SHARED_OPTIONS.every((name) => options[name] === alike?.options[name]) ? alike : undefined
  const limits = kept?.limits ?? compileLimits(options.limits)
  const { query, exemptQuery = [], formatParameter, deprecated, previousMajor, exclude } = options
  const steps = Steps.of(rules, options.changes, stepSource)
  const migrations = readMigrate(options.migrate, routeMigrate, rules.history)
  return {
    options,
    rules,
    outcomes: alike?.outcomes ?? new OutcomeCache(rules),
    codecs,
    limits,
    query: query === undefined ? undefined : compileQuery(query, rules),
    exemptQuery: [...exemptQuery, formatParameter?.name, rules.versionFrom.query].filter(
      (name) => name !== undefined,
    ),
    deprecated:
      parent && deprecated === parent.options.deprecated ? parent.deprecated : readDeprecated(deprecated),
    span,
    isRemoved: span.until < rules.current,
    previousMajor: previousMajor === undefined ? undefined : compileSchedule(previousMajor, 'previousMajor'),
    agent: `${options.agent ?? options.vendor}-${rules.release}`,
    reported: kept?.reported ?? compileReported(options.mode),
    isExcluded: kept?.isExcluded ?? (exclude === undefined ? undefined : compileExclude(exclude)),
    steps,
    chain: new Chain(rules, steps, migrations, span.until),
    telemetry:
      kept?.telemetry ?? new Telemetry(options, limits.usageEntries, rules.history, parent?.telemetry),
    prefix,
  }
}
