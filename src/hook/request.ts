import type { Logger } from '../deprecation/log.js'
import type { RequestInfo } from '../policy/options.js'
import { joinLines } from '../policy/policy.js'

/** A request, as an adapter hands it to the hook. */
export interface HookRequest {
  readonly method: string
  /** The path and query string as they were sent, or an absolute URL. */
  readonly url: string
  /** A header by its lower-case name: its value, or one value for each line. */
  header(name: string): string | readonly string[] | undefined
  /** Whether there is a body, or undefined where only reading can tell (chunked, HTTP/2). */
  hasBody(): boolean | undefined
  /**
   * The body from its start, until it ends or more than `maxBytes` have come. It may be called again with a
   * larger limit. Resolves to undefined if something else has read the body, and rejects if the client left.
   */
  readBody(maxBytes: number): Promise<Uint8Array | undefined>
  /** The path pattern of the matched route, if the framework has one. */
  readonly pattern?: (() => string | undefined) | undefined
  /** Used where the policy has no logger. */
  readonly logger?: Logger | undefined
}

export function pathOf(url: string): string {
  const end = url.indexOf('?')
  const target = end < 0 ? url : url.slice(0, end)
  if (target[0] === '/' && !target.includes('#')) return target
  // RFC 9112 §3.2.2: a target may be absolute. Routers also drop a fragment that a client wrongly sends.
  return target.replace(/^[a-z][\w+.-]*:\/\/[^/#]*|#.*/gi, '') || '/'
}

export function searchOf(url: string): string {
  const start = url.indexOf('?')
  if (start < 0) return ''
  const end = url.indexOf('#')
  return url.slice(start + 1, end < 0 ? undefined : end)
}

export function headerOf(request: HookRequest, name: string): string | undefined {
  return joinLines(request.header(name))
}

export function isPreflight(request: HookRequest): boolean {
  return request.method === 'OPTIONS' && request.header('access-control-request-method') !== undefined
}

export function infoOf(request: HookRequest, version: number): RequestInfo {
  const { method, url } = request
  return { method, path: pathOf(url), version, header: (name) => headerOf(request, name.toLowerCase()) }
}
