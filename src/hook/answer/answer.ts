import { type Encoded, isJson, JSON_LABEL } from '../../body/encode.js'
import { markExactNumbers } from '../../body/exact-numbers.js'
import { toPlainData } from '../../body/plain-data.js'
import { essenceOf } from '../../media-type/parse.js'
import { adviseOfUnconvertedAnswer } from '../advice.js'
import { withSuffix } from '../etag.js'
import { representationOf } from '../representation.js'
import type { Admission } from '../request/admission.js'
import type { ConversionRun } from '../request/conversion-run.js'
import { converterFor } from './body-converter.js'
import { type HeaderLookup, hasNoBody, WITHOUT_BODY } from './head.js'
import { BodyTranslation } from './translation.js'
import { encodeValue, formatOfValue, isLabelOf, type NotedValue } from './value.js'

type HeaderValues = Record<string, string | readonly string[]>

/** Stands for whatever the app labels as plain JSON. */
const ANY_JSON: NotedValue = { data: undefined, ownType: undefined }

/** A header of several lines reaches a conversion as one text. Under whatever name that comes back, it has its lines. */
function convertHeaders(
  run: ConversionRun,
  existing: HeaderLookup,
  status: number,
): HeaderValues | undefined {
  const linesByText = new Map<string, readonly string[]>()
  function read(name: string): string | undefined {
    const value = existing(name)
    if (typeof value !== 'object' || value === null) return value?.toString()
    linesByText.set(value.join(', '), value)
    return value.join(', ')
  }
  let headers: HeaderValues | undefined
  for (const [name, text] of Object.entries(run.conversion.responseHeaders?.(read, status, run) ?? {})) {
    headers ??= {}
    headers[name] = text === undefined ? [] : (linesByText.get(text) ?? text)
  }
  return headers
}

/** A 204 may stand where the old client knows a body, which is then made of what is declared to be filled in. */
function translationOfNothing(admission: Admission, status: number, header: HeaderLookup) {
  if (status !== 204 || hasNoBody(admission.statusForClient(status))) return undefined
  if (!admission.responseConversion(status, 'application/json')?.makesBody) return undefined
  const converter = converterFor(admission, status, JSON_LABEL, ANY_JSON, false)
  return converter && new BodyTranslation(admission, status, header, converter)
}

/** What is known of the app's answer before it is sent, and the changes that follow from that. */
export class Answer {
  #value: NotedValue | undefined
  #isMarked = false
  /** The label of a body that has been converted and encoded already. */
  #finishedType: string | undefined
  #isTranslated = false

  encode(admission: Admission, value: unknown, status: number, ownType?: string): Encoded {
    const encoded = encodeValue(admission, value, status, ownType)
    this.#finishedType = encoded.contentType
    return encoded
  }

  /** Converts a value for a serializer of the app's, whose format we cannot read. It may give a promise. */
  convertAhead(admission: Admission, data: unknown, status: number, label: string): unknown {
    const { run } = admission
    const down = admission.responseConversion(status, 'application/json')
    if (!down || !run || converterFor(admission, status, label, undefined, false)) return data
    this.#finishedType = label
    this.#value = undefined
    return down.value(toPlainData(data), run)
  }

  note({ refusal, settings, negotiation }: Admission, data: unknown, ownType: string | undefined): void {
    // Only another format has a use for it, and what a request holds on to is costly to collect.
    const isWanted = ownType !== undefined || !isJson(settings.codecs, negotiation.responseType)
    this.#value = refusal ? undefined : { data: isWanted ? data : undefined, ownType }
  }

  /** For an adapter that cannot tell a value from bytes. */
  takeJsonAsValue(): void {
    this.#value = ANY_JSON
  }

  forgetValue(): void {
    this.#value = undefined
  }

  mark(value: unknown): unknown {
    const marked = markExactNumbers(value)
    this.#isMarked ||= marked !== value
    return marked
  }

  mayNeedTranslation({ negotiation, settings, run }: Admission): boolean {
    if (negotiation.compatible || run?.conversion.response || this.#isMarked) return true
    const ownType = this.#value?.ownType
    return !isJson(settings.codecs, ownType ? essenceOf(ownType) : negotiation.responseType)
  }

  translation(admission: Admission, status: number, header: HeaderLookup): BodyTranslation | undefined {
    if (hasNoBody(status)) return translationOfNothing(admission, status, header)
    if (hasNoBody(admission.statusForClient(status)))
      return new BodyTranslation(admission, status, header, { status, headers: WITHOUT_BODY, body: '' })
    const value = this.#value
    const isWrittenFromValue = value !== undefined && value !== ANY_JSON
    // A serializer of the app's own may leave its JSON without a label.
    const label =
      header('content-type')?.toString() ?? (isWrittenFromValue && admission.run ? JSON_LABEL : undefined)
    if (!label || label === this.#finishedType) return undefined
    const converter = converterFor(admission, status, label, value, this.#isMarked)
    this.#isTranslated = converter !== undefined
    if (!converter && isWrittenFromValue && !isLabelOf(value, label))
      adviseOfUnconvertedAnswer(admission, status)
    return converter && new BodyTranslation(admission, status, header, converter)
  }

  /** The app's own headers that have to change. Undefined if none has. */
  headers(admission: Admission, existing: HeaderLookup, status: number): HeaderValues | undefined {
    const { run, sent } = admission
    const isConverted = run?.conversion.responseHeaders !== undefined && !admission.isAnsweredByUs
    let headers = isConverted ? convertHeaders(run, existing, status) : undefined
    const set = (name: string, value: string | readonly string[]) => {
      headers ??= {}
      headers[name] = value
    }
    // Without a way to take the suffix off again, the app could match no tag.
    const suffix = sent.hook.showHeader && !admission.refusal && representationOf(admission).etagSuffix
    const etag = suffix && (headers?.etag ?? existing('etag'))?.toString()
    if (suffix && etag) set('etag', withSuffix(etag, suffix))
    const label = this.#labelFor(admission, existing)
    if (label) set('content-type', label)
    if (run && !hasNoBody(status) && hasNoBody(admission.statusForClient(status)))
      for (const name in WITHOUT_BODY) set(name, [])
    return headers
  }

  /** A value that stays JSON needs only its label changed. */
  #labelFor(admission: Admission, existing: HeaderLookup): string | undefined {
    const value = this.#value
    if (!value || value.ownType || this.#isTranslated || this.#finishedType) return undefined
    const label = existing('content-type')?.toString()
    const { responseType, responseContentType } = formatOfValue(admission, undefined)
    const differs = label !== undefined && label !== responseContentType && isLabelOf(value, label)
    return differs && isJson(admission.settings.codecs, responseType) ? responseContentType : undefined
  }
}
