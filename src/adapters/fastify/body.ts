import { finished, Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { isSameJson, stringifyJson } from '../../body/json-codecs.js'
import { headerOf } from '../../hook/request/hook-request.js'
import { plainContentType } from '../../hook/request/plain-headers.js'
import { setMethod, watchReads } from '../shared/properties.js'
import { isStructured } from '../shared/values.js'
import { type Handle, isBuiltIn, type Parser, type Parsers, payloadOf, setPayload } from './internals.js'
import { type FastifyHookRequest, hookOf, refuse } from './request.js'

/** One request at the point where Fastify parses, after every preParsing hook. */
class Parsing {
  readonly #hook: FastifyHookRequest
  readonly #request: FastifyRequest
  readonly #reply: FastifyReply
  readonly #handle: Handle
  readonly #table: ParserTable

  constructor(
    table: ParserTable,
    hook: FastifyHookRequest,
    handle: Handle,
    request: FastifyRequest,
    reply: FastifyReply,
  ) {
    this.#table = table
    this.#hook = hook
    this.#handle = handle
    this.#request = request
    this.#reply = reply
  }

  start(given: string): void {
    const hook = this.#hook
    const { exchange } = hook
    const { agreement } = exchange.admission.outcome
    hook.source = payloadOf(this.#request)
    const isRewritten = exchange.body?.hasCurrentBytes === true
    const type = isRewritten
      ? given
      : (plainContentType(headerOf(hook, 'content-type') ?? '', agreement) ?? given)
    const own = this.#table.appsParser(type)
    const isBuffered = own?.asString || own?.asBuffer
    if (!exchange.hasBody)
      own ? this.#table.run(type, this.#handle, this.#request, this.#reply) : this.#finish()
    else if (exchange.decodes && (!own || (isBuffered && exchange.options.numbers === 'exact')))
      this.#decode(() => this.#afterDecoding(type, own))
    else if (agreement.requestType === undefined || this.#table.has(type)) this.#parse(type)
    else this.#finish()
  }

  #decode(then: () => void): void {
    this.#after(this.#hook.exchange.readBody(this.#hook.bodyOptions()), then)
  }

  #take(parsed: unknown): void {
    this.#after(this.#hook.exchange.takeBody(parsed, this.#hook.bodyOptions()), () => this.#finish())
  }

  #after(working: Promise<void> | undefined, then: () => void): void {
    if (working) working.then(then).catch((error) => this.#reply.send(error))
    else then()
  }

  #afterDecoding(type: string, own: Parser | undefined): void {
    const { exchange, source } = this.#hook
    // While bad bodies are only reported, Fastify meets them as it would without us.
    const isUnread = !exchange.refusal && exchange.sentBody === undefined && this.#table.has(type)
    if (source.errored && source !== this.#request.raw) this.#reply.code(400).send(source.errored)
    else if (isUnread || (own && (!exchange.refusal || exchange.yieldsToParser))) this.#parse(type)
    else if (exchange.refusal) this.#finish()
    else if (exchange.standsForJson && this.#table.appsParser('application/json')) this.#runJsonParser()
    // A hook that watches the stream waits for its end, which a parser would have brought about.
    else if (source !== this.#request.raw || source.listenerCount('data') > 0)
      finished(source.resume(), () => this.#finish())
    else this.#finishUnread()
  }

  /** The stream still holds the bytes as sent, and the app may read those in place of the converted body. */
  #finishUnread(): void {
    const { exchange, source } = this.#hook
    if (exchange.body?.isConverted) {
      // Watching a property is slow, so that begins only as somebody starts to read the stream.
      source.on('newListener', (event) => {
        if (this.#hook.isReadAsBytes || (event !== 'data' && event !== 'readable')) return
        const wasAsked = watchReads(this.#request, 'body')
        setMethod(this.#hook, 'isReadAsBytes', () => source.readableEnded && !wasAsked())
      })
    }
    this.#finish()
  }

  #parse(type: string): void {
    const hook = this.#hook
    const { exchange } = hook
    const isUntouched = exchange.options.decode === false && exchange.negotiation.requestType !== undefined
    const sent = headerOf(hook, 'content-type')
    if (isUntouched && plainContentType(sent ?? '', exchange.admission.outcome.agreement))
      hook.showHeader('content-type', type)
    const take: Handle = ({ body }) => {
      // A parser that hands the stream on is a proxy's, which needs the type as it was sent.
      if (isUntouched && !isStructured(body)) hook.showHeader('content-type', sent)
      if (body === undefined && exchange.decodes) return this.#decode(() => this.#finish())
      this.#take(body)
    }
    this.#table.run(type, take, this.#request, this.#reply)
  }

  /** The app's JSON parser may check a signature or a limit, and no other format is a way around that. */
  #runJsonParser(): void {
    const { exchange, source } = this.#hook
    const text = stringifyJson(exchange.sentBody)
    const receivedEncodedLength = Number(this.#hook.header('content-length')) || undefined
    source.resume()
    setPayload(
      this.#request,
      Object.assign(Readable.from([Buffer.from(text)], { objectMode: false }), { receivedEncodedLength }),
    )
    // Where it has done no more than parse, our value is the better one, with its bytes and big integers.
    const take: Handle = ({ body }) =>
      body === undefined || isSameJson(body, exchange.sentBody) ? this.#finish() : this.#take(body)
    this.#table.run('application/json', take, this.#request, this.#reply)
  }

  #finish(): void {
    const { exchange } = this.#hook
    if (exchange.refusal) return void refuse(exchange, this.#reply)
    if (exchange.negotiation.body !== undefined) this.#request.body = exchange.negotiation.body
    this.#handle(this.#request, this.#reply)
  }
}

/** A scope's parsers. Adding one of ours would clash with the app's own, and would reach excluded paths too. */
class ParserTable {
  readonly run: Parsers['run']
  readonly #parsers: Parsers
  readonly #builtIn = new WeakMap<Parser, boolean>()

  constructor(parsers: Parsers) {
    this.#parsers = parsers
    this.run = parsers.run.bind(parsers)
  }

  has(type: string): boolean {
    return this.#parsers.getParser(type) !== undefined
  }

  appsParser(type: string): Parser | undefined {
    const parser = this.#parsers.getParser(type)
    if (!parser) return undefined
    if (!this.#builtIn.has(parser)) this.#builtIn.set(parser, isBuiltIn(this.#parsers, parser))
    return this.#builtIn.get(parser) ? undefined : parser
  }
}

const joined = new WeakSet<Parsers>()

/** Has the app's parser run where it has one, on the bytes as sent, and ours where it has none. */
export function joinParsers(parsers: Parsers): void {
  if (joined.has(parsers)) return
  joined.add(parsers)
  const table = new ParserTable(parsers)
  parsers.run = (contentType, handle, request, reply) => {
    const hook = hookOf(request)
    if (!hook || hook.exchange.isExcluded) table.run(contentType, handle, request, reply)
    else new Parsing(table, hook, handle, request, reply).start(contentType)
  }
}
