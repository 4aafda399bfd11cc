import { isPromise } from '../body/maybe-promise.js'
import { type Logger, LogThrottle, type WarningEvent } from '../deprecation/log.js'
import type { RefusalCode } from '../negotiation/catalogue.js'
import { check, checkType, synchronous } from '../options/checks.js'
import { excerpt } from '../text/quote.js'
import type { VersionList } from '../versioning/history/version-list.js'
import { type Call, UsageTable } from '../versioning/usage.js'
import type { Meter, Mode, PolicyOptions, RequestInfo } from './options.js'

export const MAX_CLIENT_LENGTH = 128
const MAX_MESSAGE_LENGTH = 1024
const MAX_ADVICE = 100

type Counter = ReturnType<Meter['createCounter']>

/** Runs the user's logger or meter. Watching a request must never break it. */
export function quietly(action: () => unknown): void {
  try {
    const result = action()
    if (isPromise(result)) result.catch(() => {})
  } catch {
    // There is nowhere left to report a failure of the reporting itself.
  }
}

const defaultClient = (request: RequestInfo) => request.header('x-opaque-id') || request.header('user-agent')

/** Logs and counts. A derived policy shares its parent's counts and throttle. */
export class Telemetry {
  readonly usage: UsageTable | undefined
  readonly logger: Logger | undefined
  readonly countsRequests: boolean
  readonly #throttle: LogThrottle
  readonly #client: NonNullable<PolicyOptions['client']>
  readonly #requests: Counter | undefined
  readonly #refusals: Counter | undefined
  readonly #changes: Counter | undefined
  readonly #history: VersionList
  readonly #advised: Set<string>

  constructor(
    { logger, client, usage, meter }: PolicyOptions,
    usageEntries: number,
    history: VersionList,
    parent?: Telemetry,
  ) {
    check(
      logger === undefined || typeof logger?.warn === 'function',
      'logger',
      'a logger with warn()',
      logger,
    )
    check(meter === undefined || typeof meter?.createCounter === 'function', 'meter', 'a meter', meter)
    checkType(client, 'client', 'function')
    checkType(usage, 'usage', 'boolean')
    this.logger = logger
    this.#history = history
    this.usage = usage ? (parent?.usage ?? new UsageTable(usageEntries)) : undefined
    this.countsRequests = Boolean(usage || meter)
    this.#throttle = parent ? parent.#throttle : new LogThrottle()
    this.#advised = parent ? parent.#advised : new Set()
    this.#client = client ?? defaultClient
    this.#requests = meter?.createCounter('compatible_with.requests', {
      description: 'Requests served, by API version and route',
      unit: '{request}',
    })
    this.#changes = meter?.createCounter('compatible_with.changes', {
      description: 'Requests that relied on a declared change, by version, route and change',
      unit: '{request}',
    })
    this.#refusals = meter?.createCounter('compatible_with.refusals', {
      description: 'Requests refused or reported, by code',
      unit: '{request}',
    })
  }

  clientOf(request: RequestInfo): string {
    let name = '(unknown)'
    quietly(() => {
      name = excerpt(String(synchronous(this.#client(request), 'client') || name), MAX_CLIENT_LENGTH)
    })
    return name
  }

  countRequest(request: RequestInfo, route: string, call: Call): void {
    const { isListed, areMajors } = this.#history
    const name = this.#history.nameOf(request.version)
    const { defaulted, changes } = call
    this.usage?.record(request.version, route, this.clientOf(request), call, isListed ? name : undefined)
    // A version's place in the list changes as older ones leave it, so a meter gets its name.
    const version = areMajors ? request.version : name
    quietly(() =>
      this.#requests?.add(1, defaulted ? { version, route, defaulted: 'true' } : { version, route }),
    )
    for (const change of changes ?? []) quietly(() => this.#changes?.add(1, { version, route, change }))
  }

  countRefusal(code: RefusalCode, mode: Mode): void {
    quietly(() => this.#refusals?.add(1, { code, mode }))
  }

  logWarning(logger: Logger, event: WarningEvent, text: string): void {
    const message = excerpt(text, MAX_MESSAGE_LENGTH)
    if (!this.#throttle.allows(event, message)) return
    const history = this.#history
    const named = history.isListed ? { ...event, versionName: history.nameOf(event.version) } : event
    quietly(() => logger.warn(named, message))
  }

  /** Says once that something in the app's set-up needs a look. Without a logger it goes to the console. */
  advise(text: string, fallback?: Logger): void {
    if (this.#advised.has(text) || this.#advised.size === MAX_ADVICE) return
    this.#advised.add(text)
    const logger = this.logger ?? fallback
    const event = {
      category: 'api',
      route: '(any)',
      version: this.#history.current.number,
      client: '(any)',
    } as const
    const message = `compatible-with: ${text}`
    quietly(() => (logger ? logger.warn(event, message) : console.warn(message)))
  }

  /** An error of the server's own must be seen, so without a logger it goes to the console. */
  logError(err: unknown, message: string, fallback?: Logger): void {
    const logger = this.logger ?? fallback
    quietly(() => (logger?.error ? logger.error({ err }, message) : console.error(message, err)))
  }
}
