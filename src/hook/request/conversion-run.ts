import type { Settings } from '../../policy/settings.js'
import type { Conversion, ConversionContext } from '../../versioning/conversion.js'
import type { Choice } from '../../versioning/history/versions.js'
import type { Negotiation } from '../negotiation.js'
import type { SentRequest } from './sent-request.js'

/** What `versioned` has for a request's version. It takes the place of the conversion that the mount found. */
export interface RouteCode {
  /** The argument of `versioned`. */
  readonly versions: object
  readonly choice: Choice<unknown, unknown>
  /** Whether the current version lacks the route. */
  readonly isRemoved: boolean
}

/** One conversion at work on one request, and what it has found. */
export class ConversionRun implements ConversionContext {
  readonly conversion: Conversion
  readonly sent: SentRequest
  readonly version: number
  readonly versionName: string
  readonly requestType: string | undefined
  readonly routeCode: RouteCode | undefined
  warnings: Set<string> | undefined
  changes: Set<string> | undefined
  readonly #settings: Settings

  constructor(
    conversion: Conversion,
    { sent, settings, negotiation }: { sent: SentRequest; settings: Settings; negotiation: Negotiation },
    routeCode?: RouteCode,
  ) {
    this.conversion = conversion
    this.sent = sent
    this.version = negotiation.version
    this.versionName = negotiation.versionName
    this.requestType = negotiation.requestType
    this.routeCode = routeCode
    this.#settings = settings
  }

  // Not methods, because a user's function may take them out of the context.
  readonly warn = (text: string): void => {
    this.warnings ??= new Set()
    this.warnings.add(String(text))
  }

  readonly used = (change: string): void => {
    this.changes ??= new Set()
    this.changes.add(change)
  }

  get advise(): (text: string) => void {
    return (text) => this.#settings.telemetry.advise(text, this.sent.hook.logger)
  }
}
