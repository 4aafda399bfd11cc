import { format } from 'content-type'
import type { FastifyRequest } from 'fastify'
import type { FrameworkBodyRules } from '../../hook/read-body.js'
import { essenceOf } from '../../media-type/parse.js'
import { isRecord } from '../../options/checks.js'
import type { Passage } from './passage.js'

const FASTIFY_DEFAULT_LIMIT = 1_048_576

/** Of Fastify's limit and the policy's, one that was set beats a default, and of two the smaller applies. */
export function bodyRulesOf({ exchange, route }: Passage, request: FastifyRequest): FrameworkBodyRules {
  const own = exchange.settings.options.limits?.bodyBytes
  const { onProtoPoisoning = 'error', onConstructorPoisoning = 'error' } = request.server.initialConfig
  return {
    bodyBytes: route.bodyLimit === FASTIFY_DEFAULT_LIMIT ? own : Math.min(route.bodyLimit, own ?? Infinity),
    poison: { proto: onProtoPoisoning, constructorPrototype: onConstructorPoisoning },
  }
}

function hasParser({ server }: FastifyRequest, type: string): boolean {
  if (server.hasContentTypeParser(type)) return true
  // The public check misses parsers that were added by RegExp or as "*".
  for (let scope: object | null = server; scope; scope = Object.getPrototypeOf(scope)) {
    const key = Object.getOwnPropertySymbols(scope).find(
      ({ description }) => description === 'fastify.contentTypeParser',
    )
    if (key) return Reflect.get(scope, key).getParser?.(type) !== undefined
  }
  return false
}

function setHeaders(
  passage: Passage,
  { raw }: FastifyRequest,
  headers: Record<string, string | undefined>,
): void {
  passage.sentHeaders ??= {}
  for (const name in headers) {
    if (raw.headers[name] === headers[name]) continue
    passage.sentHeaders[name] = raw.headers[name]
    raw.headers[name] = headers[name]
  }
}

export function restoreHeaders(passage: Passage, { raw }: FastifyRequest): void {
  if (passage.sentHeaders) Object.assign(raw.headers, passage.sentHeaders)
  passage.sentHeaders = undefined
}

const NO_BODY = { 'content-type': undefined, 'content-length': undefined, 'transfer-encoding': undefined }

/**
 * Fastify picks a parser by the request's headers, so they are changed until it has done so. Adding parsers
 * instead would clash with the app's own, and would reach excluded paths too.
 */
export function steerParser(passage: Passage, request: FastifyRequest): void {
  const { exchange } = passage
  if (exchange.state !== 'agreed' || request.method === 'GET' || request.method === 'HEAD') return
  const { requestType, requestParameters } = exchange.negotiation
  // Fastify refuses a QUERY without a Content-Type.
  const mayBeFastifys = requestType !== undefined && (!exchange.replacesParser || request.method === 'QUERY')
  if (mayBeFastifys && hasParser(request, requestType)) {
    const sent = request.raw.headers['content-type'] ?? ''
    // Early releases of Fastify 5 find a parser only by its exact case.
    if (essenceOf(sent) === requestType && sent.startsWith(requestType)) return
    setHeaders(passage, request, {
      'content-type': format({ type: requestType, parameters: requestParameters }),
    })
  } else setHeaders(passage, request, NO_BODY)
}

/** The key of a per-content-type body schema that is meant for this request. */
export function contentKeyOf(
  { exchange }: Passage,
  request: FastifyRequest,
  content: object,
): string | undefined {
  const sent = request.raw.headers['content-type']
  if (sent === undefined || exchange.state !== 'agreed') return sent && essenceOf(sent)
  const { requestType } = exchange.negotiation
  // A format without a schema of its own must not be a way around the JSON one.
  const fallback = exchange.isDecoded || requestType === undefined ? 'application/json' : undefined
  return [essenceOf(sent), requestType, fallback].find(
    (key) => key !== undefined && Object.hasOwn(content, key),
  )
}

export function steerValidator(passage: Passage, request: FastifyRequest): void {
  const schema = passage.route.schema?.body
  const key = isRecord(schema) && isRecord(schema.content) && contentKeyOf(passage, request, schema.content)
  if (!key) return
  // Early releases of Fastify 5 read the header; later ones read `mediaType`, which they cache.
  setHeaders(passage, request, { 'content-type': key })
  Object.defineProperty(request, 'mediaType', { value: key, configurable: true })
}
