import type { RefusalCode } from '../negotiation/catalogue.js'
import type { Category } from './warning-header.js'

/** The fields of the log event for a warning. Its text is the log message. */
export interface WarningEvent {
  readonly category: Category
  readonly route: string
  readonly version: number
  /** Present where the policy has `versions`. */
  readonly versionName?: string
  readonly client: string
  /** The rule that would have refused the request, in report mode. */
  readonly code?: RefusalCode
}

/** The part of pino's interface that is used. `console` fits too. */
export interface Logger {
  warn(event: WarningEvent, message: string): unknown
  error?(event: { err: unknown }, message: string): unknown
}

export const LOG_WINDOW_MS = 60_000
export const MAX_EVENTS_PER_WINDOW = 1000

/** Lets each distinct event through once in a window, and only so many in all. */
export class LogThrottle {
  readonly #seen = new Set<string>()
  #windowStart = 0

  allows({ route, version, client, code }: WarningEvent, message: string): boolean {
    const now = Date.now()
    if (Math.abs(now - this.#windowStart) >= LOG_WINDOW_MS) {
      this.#seen.clear()
      this.#windowStart = now
    }
    // A report quotes the client's input, which may differ every time; its code does not.
    const key = JSON.stringify([route, version, client, code ?? message])
    if (this.#seen.has(key) || this.#seen.size === MAX_EVENTS_PER_WINDOW) return false
    this.#seen.add(key)
    return true
  }
}
