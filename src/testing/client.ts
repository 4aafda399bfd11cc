import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { buffer } from 'node:stream/consumers'
import { messageOf } from '../text/quote.js'
import { decodeResponse } from './formats.js'
import { DEFAULT_TIMEOUT_MS, type RunnerOptions } from './options.js'

export interface TestRequest {
  readonly method: string
  /** With its query string, and already escaped. */
  readonly path: string
  readonly headers?: Readonly<Record<string, string>>
  readonly body?: string | Uint8Array | undefined
}

export interface TestResponse {
  readonly status: number
  /** The Warning header lines. */
  readonly warnings: readonly string[]
  readonly text: string
  /** For HEAD, whether the resource exists. */
  readonly body: unknown
}

export type ClientOptions = Pick<RunnerOptions, 'headers' | 'timeoutMs'>

// fetch is not used: it sends no body on GET, rewrites paths and adds headers of its own.
export async function send(url: string, request: TestRequest, options: ClientOptions): Promise<TestResponse> {
  const { timeoutMs = DEFAULT_TIMEOUT_MS } = options
  const { method, body } = request
  const base = new URL(url)
  const signal = AbortSignal.timeout(timeoutMs)
  const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) }
  let response: http.IncomingMessage
  let bytes: Buffer
  try {
    const outgoing = (base.protocol === 'https:' ? https : http).request(base, {
      method,
      path: base.pathname.replace(/\/$/, '') + request.path,
      headers: { ...options.headers, ...request.headers, ...length },
      signal,
    })
    // A server may answer, and then close, before it has taken the whole body.
    outgoing.on('error', () => {}).end(body)
    response = (await once(outgoing, 'response'))[0]
    bytes = await buffer(response)
  } catch (error) {
    const cause = messageOf(error instanceof AggregateError ? error.errors[0] : error)
    throw new Error(
      signal.aborted
        ? `The request timed out after ${timeoutMs} ms`
        : `The request to ${base.origin} failed: ${cause}`,
    )
  }
  const status = response.statusCode as number
  return {
    status,
    warnings: response.headersDistinct.warning ?? [],
    text: bytes.toString(),
    body: method === 'HEAD' ? status < 400 : decodeResponse(bytes, response.headers['content-type']),
  }
}
