import { type Encoded, encodeAs, formatOfLabel, isJson, JSON_LABEL, jsonLabelFor } from '../body/encode.js'
import { stringifyJson } from '../body/json-codecs.js'
import { toPlainData } from '../body/plain-data.js'
import { describeDeprecation } from '../deprecation/lifecycle.js'
import { essenceOf } from '../media-type/parse.js'
import { RefusalError } from '../negotiation/refusal.js'
import { type Migration, migrated } from '../versioning/migration.js'
import type { HandlerEntry, VersionTable } from '../versioning/versions.js'
import { describeChange } from '../versioning/wording.js'
import { Admission } from './admission.js'
import { removedRoute } from './check-head.js'
import { RequestNegotiation } from './negotiation.js'
import {
  type HeaderLookup,
  logWarnings,
  noticeHeaders,
  type ResponseHeaders,
  routeForClient,
  routeForOperator,
} from './notices.js'
import { problemOf, type RenderedRefusal, render } from './render.js'
import { infoOf } from './request.js'

/** One request from its admission to its response. Every adapter translates to and from this. */
export class RequestExchange extends Admission {
  #migration: Migration | undefined

  hasEncoded = false

  /** The exchange behind a negotiation, if it is one. */
  static behind(negotiation: unknown): RequestExchange | undefined {
    return RequestNegotiation.ownerOf(negotiation) as RequestExchange | undefined
  }

  static of(negotiation: unknown): RequestExchange {
    const exchange = RequestExchange.behind(negotiation)
    if (exchange) return exchange
    throw new TypeError('compatible-with: this handler needs compatibleWith(policy) to be mounted before it')
  }

  /** Returns undefined for a route that this version lacks, and where a migration set `refusal`. */
  select<Handler, Extra>(table: VersionTable<Handler, Extra>): HandlerEntry<Handler, Extra> | undefined {
    const { negotiation, settings } = this
    table.checkWindow(settings.terms)
    const choice = table.choose(negotiation.version)
    if (!choice?.previous) return choice?.entry

    const migration = choice.previous
    this.#migration = migration
    this.category = 'compatible_api'
    if (migration.warning !== false) {
      const route = routeForClient(settings, this.request)
      this.warn(migration.warning ?? describeChange(route, settings.terms.current, table.isRemoved))
    }
    try {
      if (migration.request && negotiation.body !== undefined) {
        negotiation.body = migrated(migration.request(toPlainData(negotiation.body), negotiation), 'request')
      }
    } catch (error) {
      this.fail(error)
    }
    return this.refusal ? undefined : choice.entry
  }

  /** `select` where the framework has a `body` of its own, which a parser or middleware may have set since. */
  selectFor<Handler, Extra>(table: VersionTable<Handler, Extra>, holder: { body?: unknown }) {
    const { negotiation } = this
    if (negotiation.requestType !== undefined) negotiation.body = holder.body
    const entry = this.select(table)
    if (negotiation.body !== undefined) holder.body = negotiation.body
    return entry
  }

  /** The not-found of a server that has no framework to supply one. */
  refuseAsRemoved(): void {
    this.refuse(removedRoute(this.settings, this.request))
  }

  /** Whether a response with this status is converted to the previous major. */
  migrates(status: number): boolean {
    return this.#migration?.response !== undefined && status < 400
  }

  encode(value: unknown, status = 200, ownType?: string): Encoded {
    const { negotiation, settings } = this
    this.hasEncoded = true
    const data = this.migrates(status)
      ? migrated(this.#migration?.response?.(toPlainData(value), negotiation), 'response')
      : value
    if (!ownType && this.state !== 'agreed') return { body: stringifyJson(data), contentType: JSON_LABEL }
    return (
      encodeAs(settings.codecs, data, ownType ? formatOfLabel(ownType) : negotiation) ?? {
        body: stringifyJson(data),
        contentType: ownType || jsonLabelFor(negotiation, settings.terms.vendor),
      }
    )
  }

  /** `encode` for a framework that has already written the value as JSON, by its own rules. */
  encodeJson(json: string, status: number, ownType?: string): Encoded {
    const { responseType, responseContentType } = this.negotiation
    if (!this.migrates(status) && isJson(this.settings.codecs, ownType ? essenceOf(ownType) : responseType)) {
      return { body: json, contentType: ownType || responseContentType }
    }
    return this.encode(JSON.parse(json), status, ownType)
  }

  /** The refusal for the framework's error handler, if the policy says to forward it. */
  forwardedRefusal(): RefusalError | undefined {
    const { refusal } = this
    if (!refusal || this.settings.options.refusals !== 'forward') return undefined
    return new RefusalError(refusal.code, refusal.detail, refusal.headers)
  }

  renderRefusal(): RenderedRefusal {
    const { refusal } = this
    if (!refusal) throw new TypeError('compatible-with: this request was not refused')
    const { options, telemetry } = this.settings
    try {
      if (typeof options.refusals === 'function') {
        return render(refusal, options.refusals(refusal, infoOf(this.request, this.negotiation.version)))
      }
    } catch (error) {
      telemetry.logError(error, 'compatible-with: option [refusals] failed', this.request.logger)
    }
    return render(refusal, problemOf(refusal))
  }

  responseHeaders(existing: HeaderLookup = () => undefined): ResponseHeaders {
    if (this.state === 'excluded') return {}
    const { settings, request, negotiation } = this
    if (!this.hasResponded) {
      if (settings.isRemoved && negotiation.compatible) {
        const text = describeChange(routeForClient(settings, request), settings.terms.current, true)
        this.warn(text, { category: 'compatible_api' })
      }
      if (settings.deprecated && this.refusal?.code !== 'route_removed') {
        this.warn(describeDeprecation(routeForClient(settings, request), settings.deprecated), {
          category: 'api',
        })
      }
      this.hasResponded = true
      if (this.warnings) logWarnings(settings, request, negotiation.version, this.warnings)
      if (settings.telemetry.countsRequests && !this.refusal) {
        settings.telemetry.countRequest(
          infoOf(request, negotiation.version),
          routeForOperator(settings, request),
        )
      }
    }
    return noticeHeaders(settings, negotiation.compatible, this.warnings, existing)
  }
}
