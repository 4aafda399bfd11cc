import type { Codec } from '../body/codec.js'
import { keepExactNumbers } from '../body/exact-numbers.js'
import { guardBody, REFUSE_POISON } from '../body/guard.js'
import type { Incoming } from './incoming.js'
import {
  AbortedUpload,
  type BodyOptions,
  checkBodyHeaders,
  checkDeclaredLength,
  convertsBody,
  decodeBody,
  decoderFor,
} from './read-body.js'
import { headerOf } from './request.js'

export const PARSER_AHEAD =
  'A body parser runs ahead of compatibleWith(), and so never sees a vendor type. Mount compatibleWith() first.'

/** What one policy makes of a request's body. The result stands in `negotiation.body`. */
export class RequestBody {
  readonly codec: Codec | undefined
  readonly #incoming: Incoming
  /** That of an outer mount, which has had its turn. */
  readonly #outer: RequestBody | undefined
  /** In the shape that the client sent. */
  #sent: unknown
  #origin: 'ours' | 'app' | undefined
  #isConverted = false

  constructor(incoming: Incoming, outer: RequestBody | undefined) {
    this.codec = decoderFor(incoming.settings, incoming.outcome)
    this.#incoming = incoming
    if (outer) this.#outer = outer.#origin && outer
  }

  /** Whether a conversion was meant for it, but it never came to us as data. */
  get hasMissedConversion(): boolean {
    const { migrating, negotiation, sent } = this.#incoming
    if (!convertsBody(migrating?.conversion, negotiation.requestType ?? '')) return false
    return !this.#isConverted || (negotiation.body !== this.#sent && sent.hook.isReadAsBytes?.() === true)
  }

  get sent(): unknown {
    return this.#sent
  }

  get yieldsToParser(): boolean {
    const { refusal, settings } = this.#incoming
    return refusal?.code === 'body_too_large' && settings.options.limits?.bodyBytes === undefined
  }

  read(options: BodyOptions): Promise<void> | undefined {
    const incoming = this.#incoming
    const { sent, settings } = incoming
    const { codec } = this
    if (!codec) {
      const isTheirs = this.#outer ? this.#outer.#origin === 'app' : options.parsed !== undefined
      if (isTheirs) this.#inherit(options.parsed, 'app')
      return undefined
    }
    try {
      checkBodyHeaders(sent.hook, settings, options)
    } catch (error) {
      return void incoming.fail(error)
    }
    return sent.hook.readBody(options.bodyBytes ?? settings.limits.bodyBytes).then(
      (bytes) => (bytes ? this.#decode(bytes, codec, options) : this.#takeParsed(options)),
      () => incoming.fail(new AbortedUpload()),
    )
  }

  #decode(bytes: Uint8Array, codec: Codec, options: BodyOptions): Promise<void> | void {
    const incoming = this.#incoming
    const { sent, settings, negotiation } = incoming
    const use = (value: unknown) =>
      this.#outer && this.#isReadAlike(this.#outer)
        ? this.#inherit(options.parsed, 'ours')
        : this.#start(value, 'ours')
    try {
      const decoded = decodeBody(
        bytes,
        codec,
        negotiation,
        settings,
        options,
        headerOf(sent.hook, 'content-encoding'),
      )
      return decoded instanceof Promise ? decoded.then(use, (error) => incoming.fail(error)) : use(decoded)
    } catch (error) {
      incoming.fail(error)
    }
  }

  /** Something ahead of us has read the stream. */
  #takeParsed(options: BodyOptions): void {
    const { sent, settings } = this.#incoming
    if (!this.#outer && options.parsed !== undefined)
      settings.telemetry.advise(PARSER_AHEAD, sent.hook.logger)
    if (this.#check(options.parsed, options)) this.#inherit(options.parsed, 'app')
  }

  take(parsed: unknown, options: BodyOptions): void {
    const incoming = this.#incoming
    if (this.yieldsToParser) incoming.refusal = undefined
    if (incoming.refusal || (this.codec && !this.#check(parsed, options))) return
    // A text parser has made nothing of a document but its text.
    if (typeof parsed === 'string' && this.#origin === 'ours' && typeof this.#sent !== 'string') {
      incoming.negotiation.body = parsed
      this.#isConverted = false
      return
    }
    const isExact = this.#origin === 'ours' && incoming.settings.options.numbers === 'exact'
    this.#start(isExact ? keepExactNumbers(parsed, this.#sent) : parsed, 'app')
  }

  /** Runs the request's conversion on `body`, or where the mount has converted that, on what was sent. */
  convertAgain(body: unknown, wasMounts: boolean): void {
    this.#start(wasMounts && this.#isConverted ? this.#sent : body, this.#origin ?? 'app')
  }

  #isReadAlike(outer: RequestBody): boolean {
    const numbersOf = (body: RequestBody) => body.#incoming.settings.options.numbers
    return outer.codec === this.codec && numbersOf(outer) === numbersOf(this)
  }

  #check(parsed: unknown, { poison = REFUSE_POISON }: BodyOptions): boolean {
    const { settings, sent } = this.#incoming
    try {
      checkDeclaredLength(sent.hook, settings.options.limits?.bodyBytes ?? Infinity)
      const isStream = typeof (parsed as { pipe?: unknown } | undefined)?.pipe === 'function'
      if (!isStream) guardBody(parsed, settings.limits.bodyDepth, poison)
    } catch (error) {
      this.#incoming.fail(error)
    }
    return !this.#incoming.refusal
  }

  /** Goes on from the framework's body, with whatever middleware has done to it, and converts nothing twice. */
  #inherit(parsed: unknown, origin: 'ours' | 'app'): void {
    const outer = this.#outer
    if (outer === undefined || !outer.#isConverted) {
      if (outer) outer.#incoming.negotiation.body = parsed
      this.#start(parsed, origin)
      return
    }
    this.#start(outer.#sent, origin)
    const { migrating, negotiation } = this.#incoming
    if (migrating?.conversion === outer.#incoming.migrating?.conversion) negotiation.body = parsed
  }

  #start(body: unknown, origin: 'ours' | 'app'): void {
    const { migrating, negotiation } = this.#incoming
    this.#sent = body
    this.#origin = origin
    this.#isConverted = false
    negotiation.body = body
    const isData =
      body !== undefined &&
      !ArrayBuffer.isView(body) &&
      typeof (body as { pipe?: unknown } | null)?.pipe !== 'function'
    if (!migrating?.conversion.request || !isData) return
    try {
      negotiation.body = migrating.conversion.request(body, migrating)
      this.#isConverted = true
    } catch (error) {
      this.#incoming.fail(error)
    }
  }
}
