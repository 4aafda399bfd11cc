import type { PoisonActions } from '../../body/guard.js'
import type { Logger } from '../../deprecation/log.js'
import { joinLines } from '../../policy/policy.js'
import type { PathSpelling } from '../../routes/spelling.js'
import type { Target } from '../../versioning/conversion.js'

/** What a framework knows of a body, and its own settings, which go on applying. */
export interface BodyOptions {
  /** What the framework holds as the body so far. */
  readonly parsed?: unknown
  /** In place of the policy's limit. */
  readonly bodyBytes?: number | undefined
  readonly poison?: PoisonActions
  /** Whether something ahead of us may have undone Content-Encoding. */
  readonly mayBeInflated?: boolean
}

/** A request, as an adapter hands it to the hook. The first five members are all that it must have. */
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

  // These change the request for the app. The members above go on giving what was sent.

  /** Undefined removes the header. */
  showHeader?(name: string, value: string | undefined): void
  /** The query string comes without its "?". */
  showQuery?(search: string): void
  /** Gives the request another method or path. Throws if the app's router would not see them. */
  showTarget?(target: Target): void
  /** Undefined gives the app the bytes as sent again. Returns false if the app has read the body already. */
  showBody?(bytes: Uint8Array | undefined): boolean
  /** Says that the changes must hold however the app reads its request, as under `bytes: 'converted'`. */
  showEverywhere?(): void

  // These tell what the framework knows.

  /** The path pattern of the matched route, if the framework has one. */
  readonly pattern?: (() => string | undefined) | undefined
  /** Used where the policy has no logger. */
  readonly logger?: Logger | undefined
  /** Whether the adapter knows nothing of the app behind it, as under `inFrontOf`. */
  readonly isInFront?: boolean
  /** Whether `inFrontOf` has converted the request already. */
  isConverted?(): boolean
  /** The path that the router matches, where that is not the one in `url`. */
  path?(): string
  /** How the router reads a path. A later spelling is tried only if those before it find no route. */
  spellings?(): readonly PathSpelling[]
  /** Whether the app has a route for a method and path. Undefined where that cannot be told. */
  hasRoute?(target: Target): boolean | undefined
  /** For a body that must be read before the app routes the request. */
  bodyOptions?(): BodyOptions
  /** The method and target by the time of the answer, where middleware can change them. */
  lastTarget?(): Pick<HookRequest, 'method' | 'url'>
  /** Whether the app has read the body's bytes, and never what was made of them. */
  isReadAsBytes?(): boolean
}

export function headerOf(request: HookRequest, name: string): string | undefined {
  return joinLines(request.header(name))
}
