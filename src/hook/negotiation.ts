import type { Agreement } from '../negotiation/judge.js'
import type { QueryValues } from '../query/declaration.js'

/** What a handler knows of its request. */
export interface Negotiation extends Agreement {
  /** The decoded body. Undefined without one, or where its type has no codec. */
  body: unknown
  /** The typed values of the declared query parameters, or what the query reader returned. */
  readonly query: QueryValues
  /** Adds a Warning header, and logs the text. */
  readonly warn: (text: string) => void
}

const NO_QUERY: QueryValues = Object.freeze({})

/** One for each request, so that nothing a handler does to it reaches another. */
export class RequestNegotiation<Owner extends { warn(text: string): void }> implements Negotiation {
  readonly #owner: Owner
  readonly ok = true
  readonly version: number
  readonly compatible: boolean
  declare readonly requestType?: string
  declare readonly requestParameters?: Readonly<Record<string, string>>
  readonly responseType: string
  readonly responseParameters: Readonly<Record<string, string>>
  readonly responseContentType: string
  body: unknown
  query = NO_QUERY

  constructor(agreement: Agreement, owner: Owner) {
    this.#owner = owner
    this.version = agreement.version
    this.compatible = agreement.compatible
    this.responseType = agreement.responseType
    this.responseParameters = agreement.responseParameters
    this.responseContentType = agreement.responseContentType
    if (agreement.requestType !== undefined) {
      this.requestType = agreement.requestType
      this.requestParameters = agreement.requestParameters
    }
  }

  // A getter, so that `{ warn }` can be destructured and costs nothing unless it is.
  get warn(): (text: string) => void {
    return (text) => this.#owner.warn(text)
  }

  static ownerOf(negotiation: unknown): unknown {
    return negotiation instanceof RequestNegotiation ? negotiation.#owner : undefined
  }
}
