import type { Agreement, Outcome } from '../negotiation/outcome.js'
import { isBefore } from '../policy/by-version.js'
import type { Settings } from '../policy/settings.js'
import type { QueryValues } from '../query/declaration.js'

/** What a handler knows of its request. */
export interface Negotiation extends Agreement {
  /** The name of the version, such as `'7'` or `'2026-06-01'`. */
  readonly versionName: string
  /** Whether the request's version is older than this one. */
  readonly isBefore: (version: string | number) => boolean
  /** The decoded body. Undefined without one, or where its type has no codec. */
  body: unknown
  /** The typed values of the declared query parameters, or what the query reader returned. */
  readonly query: QueryValues
  /** Adds a Warning header, and logs the text. */
  readonly warn: (text: string) => void
  /** A header as the client sent it, whatever the app is shown. */
  readonly header: (name: string) => string | undefined
}

export interface NegotiationOwner {
  warn(text: string): void
  sentHeader(name: string): string | undefined
}

const NO_QUERY: QueryValues = Object.freeze({})

/** One for each request, so that nothing a handler does to it reaches another. */
export class RequestNegotiation implements Negotiation {
  readonly #owner: NegotiationOwner
  readonly #settings: Settings
  readonly ok = true
  readonly version: number
  readonly versionName: string
  readonly compatible: boolean
  declare readonly requestType?: string
  declare readonly requestParameters?: Readonly<Record<string, string>>
  readonly responseType: string
  readonly responseParameters: Readonly<Record<string, string>>
  readonly responseContentType: string
  body: unknown
  query = NO_QUERY

  constructor({ agreement, versionName }: Outcome, settings: Settings, owner: NegotiationOwner) {
    this.#owner = owner
    this.#settings = settings
    this.version = agreement.version
    this.versionName = versionName
    this.compatible = agreement.compatible
    this.responseType = agreement.responseType
    this.responseParameters = agreement.responseParameters
    this.responseContentType = agreement.responseContentType
    if (agreement.requestType !== undefined) {
      this.requestType = agreement.requestType
      this.requestParameters = agreement.requestParameters
    }
  }

  // Getters, so that `{ warn }` can be destructured and costs nothing unless it is.
  get warn(): (text: string) => void {
    return (text) => this.#owner.warn(text)
  }

  get header(): (name: string) => string | undefined {
    return (name) => this.#owner.sentHeader(name)
  }

  get isBefore(): (version: string | number) => boolean {
    return (version) => isBefore(this.#settings, this.version, version)
  }

  static ownerOf(negotiation: unknown): NegotiationOwner | undefined {
    return negotiation instanceof RequestNegotiation ? negotiation.#owner : undefined
  }
}
