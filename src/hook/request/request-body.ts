import type { Codec } from '../../body/codec.js'
import { isJson } from '../../body/encode.js'
import { keepExactNumbers } from '../../body/exact-numbers.js'
import { formCodec, isForm } from '../../body/form.js'
import { guardBody, isContainer, REFUSE_POISON } from '../../body/guard.js'
import { isSameJson } from '../../body/json-codecs.js'
import { andThen, isPromise, type MaybePromise } from '../../body/maybe-promise.js'
import { RefusalError } from '../../negotiation/refusal.js'
import type { Admission } from './admission.js'
import {
  asJson,
  encodeForApp,
  isOtherSpellingOfJson,
  notePresence,
  withNumbersOfPolicy,
} from './converted-bytes.js'
import {
  AbortedUpload,
  checkBodyHeaders,
  checkDeclaredLength,
  convertsBody,
  type Decoding,
  decodeBody,
  decoderFor,
  maxBytesOf,
} from './decode-body.js'
import { bracketedNamesIn } from './form-names.js'
import type { BodyOptions } from './hook-request.js'

export const PARSER_AHEAD =
  'A body parser runs ahead of compatibleWith(), and so never sees a vendor type. Mount compatibleWith() first.'

const isStream = (body: unknown) => typeof (body as { pipe?: unknown } | undefined)?.pipe === 'function'
const isData = (body: unknown) => body !== undefined && !ArrayBuffer.isView(body) && !isStream(body)

/**
 * What one policy makes of a request's body. We decode it, or take it from the app's parser, and then convert it.
 * The result stands in `negotiation.body`. Methods return a promise only if there is something to wait for.
 */
export class RequestBody {
  readonly codec: Codec | undefined
  /** Whether it must be read before the app routes the request or reads any of it. */
  readonly isReadFirst: boolean
  /** The value in the shape that the client sent. */
  sent: unknown
  /** Whose parser made `sent`. */
  origin: 'ours' | 'app' | undefined
  isConverted = false
  /** Whether the bytes that the app reads are of the current version, so that their value needs no conversion. */
  hasCurrentBytes = false
  /** An async conversion that has not ended. */
  converting: Promise<void> | undefined
  protected readonly admission: Admission
  /** Set where a form's bytes are to be converted. Any other form is the app's to parse. */
  readonly #form: Codec | undefined
  #wasRead = false
  #isShownAsJson = false
  /** Kept for the app's parser, which sets its result where nothing can wait. */
  #asyncResult: { readonly value: unknown } | undefined

  constructor(admission: Admission) {
    const { settings, outcome, convertsBytes } = admission
    this.admission = admission
    const isConverted = this.#isToBeConverted
    this.codec = decoderFor(settings, outcome, isConverted)
    const needsOtherBytes = outcome.agreement.compatible || isOtherSpellingOfJson(admission, this.codec)
    this.isReadFirst = this.#isMoved || (convertsBytes && needsOtherBytes)
    const { requestType = '' } = outcome.agreement
    if (this.isReadFirst && isConverted && !this.codec && isForm(requestType))
      this.#form = formCodec(requestType, bracketedNamesIn(settings.options.changes))
  }

  get #isToBeConverted(): boolean {
    return convertsBody(this.admission.run?.conversion, this.admission.negotiation.requestType ?? '')
  }

  get #isMoved(): boolean {
    return this.admission.run?.conversion.move?.needsBody === true
  }

  /** Whether a conversion was meant for it, but the app has not had the result. */
  get hasMissedConversion(): boolean {
    if (!this.#isToBeConverted || this.hasCurrentBytes || !this.admission.hasBody) return false
    const { sent, negotiation } = this.admission
    return !this.isConverted || (sent.hook.isReadAsBytes?.() === true && negotiation.body !== this.sent)
  }

  /** Whether only our default size limit refuses the body, so that the app's parser may still take it. */
  get yieldsToParser(): boolean {
    return this.#mayPassUnread(this.admission.refusal?.code)
  }

  #mayPassUnread(code: string | undefined): boolean {
    const { admission } = this
    if (code !== 'body_too_large' || admission.settings.options.limits?.bodyBytes !== undefined) return false
    return !this.isReadFirst || !(this.#isToBeConverted || isOtherSpellingOfJson(admission, this.codec))
  }

  /** Decodes and converts the body, and leaves bytes for whoever comes next. */
  read(options: BodyOptions): Promise<void> | undefined {
    if (this.#wasRead) return undefined
    this.#wasRead = this.isReadFirst
    const { sent, settings, outcome } = this.admission
    const codec = this.codec ?? this.#form
    if (!codec) return this.#settle(() => this.takeUndecoded(options))
    // Bytes that are written anew must keep every digit.
    const numbers = this.isReadFirst ? 'exact' : settings.options.numbers
    const decoding: Decoding = { request: sent.hook, settings, outcome, codec, numbers, options }
    try {
      checkBodyHeaders(decoding)
    } catch (error) {
      return void this.#fail(error)
    }
    const decode = (bytes: Uint8Array | undefined) =>
      bytes
        ? andThen(decodeBody(bytes, decoding), (value) => this.takeDecoded(value, options))
        : this.#takeAhead(options)
    return sent.hook.readBody(maxBytesOf(decoding)).then(
      (bytes) => this.#settle(() => decode(bytes)),
      () => this.#fail(new AbortedUpload()),
    )
  }

  /** Checks and converts what the app's parser has made. */
  take(parsed: unknown, options: BodyOptions): Promise<void> | undefined {
    const { admission } = this
    if (this.yieldsToParser) admission.refusal = undefined
    if (admission.refusal || (this.codec && !this.#passesChecks(parsed, options))) return undefined
    // The bytes have been read, and the handler is to know what was sent.
    if (this.#isShownAsJson) admission.view.showHeaders('body', undefined)
    const converting = this.#settle(() => this.#takeChecked(parsed))
    this.#isShownAsJson = false
    return converting
  }

  #takeChecked(parsed: unknown): MaybePromise<void> {
    const { negotiation, settings } = this.admission
    const isOurs = this.origin === 'ours'
    const withDigitsOf = (ours: unknown) =>
      isOurs && settings.options.numbers === 'exact' ? keepExactNumbers(parsed, ours) : parsed
    if (this.hasCurrentBytes) negotiation.body = withDigitsOf(negotiation.body)
    else if (isOurs && typeof parsed === 'string' && typeof this.sent !== 'string') {
      // A text parser has made nothing of a document but its text.
      negotiation.body = parsed
      this.isConverted = false
    } else if (this.#asyncResult && isSameJson(parsed, this.sent)) negotiation.body = this.#asyncResult.value
    else {
      // Where the parser has done no more than parse, our value is the better one, with its bytes and big integers.
      const isAsSent = this.#isShownAsJson && isSameJson(parsed, this.sent)
      return this.convert(isAsSent ? this.sent : withDigitsOf(this.sent), 'app')
    }
  }

  /** Runs a route's own conversion on `body`, or where the mount has converted that, on what was sent. */
  convertAgain(body: unknown, wasMounts: boolean): void {
    let value = body
    if (wasMounts && this.isConverted) value = this.sent
    else if (this.isReadFirst && isContainer(this.sent)) value = keepExactNumbers(body, this.sent)
    this.converting = this.#settle(() => this.convert(value, this.origin ?? 'app'))
  }

  /** Shows the value as it was sent in plain JSON, so that a parser which knows only that will check it. */
  showAsJson(isShown: boolean): void {
    const { view, settings, negotiation } = this.admission
    if (isShown === this.#isShownAsJson || this.origin !== 'ours') return
    this.#isShownAsJson = isShown
    // A signature then still fits the bytes.
    const keepsBytes = isJson(settings.codecs, negotiation.requestType ?? '')
    if (keepsBytes) view.showHeaders('body', isShown ? { 'content-type': 'application/json' } : undefined)
    else view.showBody(isShown ? asJson(this.sent) : undefined)
  }

  protected takeDecoded(value: unknown, _options: BodyOptions): MaybePromise<void> {
    return this.convert(value, 'ours')
  }

  /** For a body that we cannot read, or a move that makes one of nothing. */
  protected takeUndecoded({ parsed }: BodyOptions): MaybePromise<void> {
    if (parsed !== undefined) return this.takeParsed(parsed)
    if (!this.#isMoved) return undefined
    if (!this.admission.sent.hasBody) return this.convert(undefined, 'ours')
    const detail =
      'The body of this request cannot be read, and so not be moved to its current route. Send it as JSON.'
    throw new RefusalError('content_type_unsupported', detail)
  }

  protected takeParsed(parsed: unknown): MaybePromise<void> {
    return this.convert(parsed, 'app')
  }

  protected get isFirstMount(): boolean {
    return true
  }

  protected convert(body: unknown, origin: 'ours' | 'app'): MaybePromise<void> {
    const { admission } = this
    const { run, negotiation } = admission
    this.sent = body
    this.origin = origin
    this.isConverted = false
    this.#asyncResult = undefined
    negotiation.body = body
    const hasWork = this.#isMoved || (run?.conversion.request !== undefined && isData(body))
    if (!run || !hasWork) return this.#showBytes(body)
    const converted = this.#isMoved ? admission.move(body) : run.conversion.request?.(body, run)
    return andThen(converted, (value) => {
      negotiation.body = value
      this.isConverted = true
      this.#showBytes(value)
      if (isPromise(converted)) this.#asyncResult = { value: negotiation.body }
    })
  }

  /** Gives the app a converted value as bytes too, where the policy says so or the sent ones cannot serve. */
  #showBytes(value: unknown): void {
    if (!this.isReadFirst || this.origin !== 'ours') return
    const { admission, codec } = this
    const form = this.#form
    // A form is the app's to parse, as it is without us.
    admission.negotiation.body = form ? undefined : withNumbersOfPolicy(admission, value)
    const isMadeOrGone = this.#isMoved && notePresence(admission, value)
    if (!admission.convertsBytes && !isMadeOrGone && !form) return
    if (value === this.sent && !isOtherSpellingOfJson(admission, codec)) {
      this.hasCurrentBytes = admission.view.showBody(undefined) && this.isConverted
      return
    }
    const encoded = value === undefined ? null : encodeForApp(admission, codec ?? form, value)
    this.hasCurrentBytes = admission.view.showBody(encoded)
  }

  /** Something ahead of us has read the stream. */
  #takeAhead(options: BodyOptions): MaybePromise<void> {
    const { sent, settings } = this.admission
    if (this.isFirstMount && options.parsed !== undefined)
      settings.telemetry.advise(PARSER_AHEAD, sent.hook.logger)
    return this.#passesChecks(options.parsed, options) ? this.takeParsed(options.parsed) : undefined
  }

  #passesChecks(parsed: unknown, { poison = REFUSE_POISON }: BodyOptions): boolean {
    const { settings, sent } = this.admission
    try {
      checkDeclaredLength(sent.hook, settings.options.limits?.bodyBytes ?? Infinity)
      if (!isStream(parsed)) guardBody(parsed, settings.limits.bodyDepth, poison)
    } catch (error) {
      this.admission.fail(error)
    }
    return !this.admission.refusal
  }

  #settle(work: () => MaybePromise<void>): Promise<void> | undefined {
    try {
      return work()?.catch((error) => this.#fail(error))
    } catch (error) {
      return void this.#fail(error)
    }
  }

  #fail(error: unknown): void {
    // An app that we only stand in front of has its own limit, and no parser that we could wait for.
    const isAppsAffair =
      this.admission.sent.hook.isInFront && this.#mayPassUnread((error as RefusalError)?.code)
    if (!isAppsAffair) this.admission.fail(error)
  }
}
