import { type Encoded, isJson } from '../body/encode.js'
import { markExactNumbers } from '../body/exact-numbers.js'
import { essenceOf } from '../media-type/parse.js'
import { withSuffix } from './etag.js'
import type { Incoming } from './incoming.js'
import type { HeaderLookup } from './notices.js'
import { encodeValue, formatOfValue, isLabelOf, type NotedValue } from './outgoing.js'
import { type Translation, translationOf } from './translate.js'

/** What is known of the app's answer before it is sent, and the changes that follow from that. */
export class Answer {
  #value: NotedValue | undefined
  #isMarked = false
  /** The label of what `encode` wrote, which needs no more work. */
  #encodedType: string | undefined
  #isTranslated = false

  encode(incoming: Incoming, value: unknown, status: number, ownType?: string): Encoded {
    const encoded = encodeValue(incoming, value, status, ownType)
    this.#encodedType = encoded.contentType
    return encoded
  }

  note({ refusal, settings, negotiation }: Incoming, data: unknown, ownType: string | undefined): void {
    // Only another format has a use for it, and what a request holds on to is costly to collect.
    const isWanted = ownType !== undefined || !isJson(settings.codecs, negotiation.responseType)
    this.#value = refusal ? undefined : { data: isWanted ? data : undefined, ownType }
  }

  forgetValue(): void {
    this.#value = undefined
  }

  mark(value: unknown): unknown {
    const marked = markExactNumbers(value)
    this.#isMarked ||= marked !== value
    return marked
  }

  mayNeedTranslation({ negotiation, settings }: Incoming): boolean {
    if (negotiation.compatible || this.#isMarked) return true
    const ownType = this.#value?.ownType
    return !isJson(settings.codecs, ownType ? essenceOf(ownType) : negotiation.responseType)
  }

  translation(incoming: Incoming, status: number, header: HeaderLookup): Translation | undefined {
    if (this.#encodedType !== undefined && this.#encodedType === header('content-type')) return undefined
    const translation = translationOf(incoming, status, header, this.#value, this.#isMarked)
    this.#isTranslated = translation !== undefined
    return translation
  }

  /** The app's own headers that have to change. Undefined if none has. */
  headers(incoming: Incoming, existing: HeaderLookup, status: number) {
    const { migrating, etagSuffix } = incoming
    let headers: Record<string, string | readonly string[]> | undefined
    const converted = migrating?.conversion.responseHeaders?.(
      (name) => existing(name)?.toString(),
      status,
      migrating,
    )
    if (converted)
      headers = Object.fromEntries(Object.entries(converted).map(([name, value]) => [name, value ?? []]))
    const etag = etagSuffix && existing('etag')?.toString()
    if (etag) headers = Object.assign(headers ?? {}, { etag: withSuffix(etag, etagSuffix) })
    const label = this.#labelFor(incoming, existing)
    return label ? Object.assign(headers ?? {}, { 'content-type': label }) : headers
  }

  /** A value that stays JSON needs only its label changed. */
  #labelFor(incoming: Incoming, existing: HeaderLookup): string | undefined {
    const value = this.#value
    if (!value || value.ownType || this.#isTranslated || this.#encodedType) return undefined
    const label = existing('content-type')?.toString()
    const { responseType, responseContentType } = formatOfValue(incoming, undefined)
    const differs = label !== undefined && label !== responseContentType && isLabelOf(value, label)
    return differs && isJson(incoming.settings.codecs, responseType) ? responseContentType : undefined
  }
}
