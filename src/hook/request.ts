import type { Logger } from '../deprecation/log.js'
import type { Outcome } from '../negotiation/outcome.js'
import type { VersionSource } from '../negotiation/request-outcome.js'
import type { RequestInfo } from '../policy/options.js'
import { joinLines } from '../policy/policy.js'
import type { PathSpelling } from '../routes/spelling.js'

/** A request, as an adapter hands it to the hook. */
export interface HookRequest {
  readonly method: string
  /** The path and query string as the app's router reads them, or an absolute URL. */
  readonly url: string
  /** A header as it was sent, by its lower-case name: its value, or one value for each line. */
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
  /** The path that the router matches, where that is not the one in `url`. */
  path?(): string
  /** How the router reads a path. A later spelling is tried only if those before it find no route. */
  spellings?(): readonly PathSpelling[]
  /** The method and target by the time of the answer, where middleware can change them. */
  lastTarget?(): Pick<HookRequest, 'method' | 'url'>
  /** Whether the app has read the body's bytes, and never what was made of them. */
  isReadAsBytes?(): boolean
  /** Changes a header for the app, or with undefined removes it. `header` goes on giving what was sent. */
  showHeader?(name: string, value: string | undefined): void
  /** Changes the query string for the app. It comes without its "?". */
  showQuery?(search: string): void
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

export function withSearch(url: string, search: string): string {
  return url.replace(/[?#].*/s, '') + (search && `?${search}`)
}

export function headerOf(request: HookRequest, name: string): string | undefined {
  return joinLines(request.header(name))
}

export function isPreflight(request: HookRequest): boolean {
  return request.method === 'OPTIONS' && request.header('access-control-request-method') !== undefined
}

/** A request's parts as they were sent, each worked out only if it is asked for. */
export class SentRequest implements VersionSource {
  readonly hook: HookRequest

  constructor(hook: HookRequest) {
    this.hook = hook
  }

  get method(): string {
    return this.hook.method
  }

  get path(): string {
    return pathOf(this.hook.url)
  }

  get search(): string {
    return searchOf(this.hook.url)
  }

  header(name: string): string | undefined {
    return headerOf(this.hook, name.toLowerCase())
  }

  infoUnder({ version, agreement }: Outcome): RequestInfo {
    const { method, path } = this
    const { responseContentType } = agreement
    return { method, path, version, responseContentType, header: (name) => this.header(name) }
  }
}
