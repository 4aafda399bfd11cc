import type { Encoded } from '../body/encode.js'
import type { Refusal, RefusalError } from '../negotiation/refusal.js'
import type { Policy, PolicyOptions } from '../policy/options.js'
import type { HandlerEntry, Versions } from '../versioning/history/versions.js'
import type { HeaderLookup } from './answer/head.js'
import type { ResponseHeaders } from './answer/notices.js'
import type { RenderedRefusal } from './answer/refusal.js'
import type { Translation } from './answer/translation.js'
import type { Negotiation } from './negotiation.js'
import type { BodyOptions, HookRequest } from './request/hook-request.js'

/** One request, from its checks to its response. These members are all that an adapter needs, in this order. */
export interface Exchange extends MembersForOlderAdapters {
  /** Checks the request and converts it. It returns a promise only if there is something to wait for. */
  admit(options?: BodyOptions): Promise<void> | undefined
  /** Set if the request must not reach its handler. */
  readonly refusal: Refusal | undefined
  /** The response to send for `refusal`. */
  renderRefusal(): RenderedRefusal
  /** For the handler. */
  readonly negotiation: Negotiation
  /** Converts and writes a handler's value. `ownType` is a Content-Type that the handler set. */
  encode(value: unknown, status?: number, ownType?: string): Encoded
  /** What is to be done with a body that the app has written by itself under this head. Undefined: nothing. */
  translation(status: number, header: HeaderLookup): Translation | undefined
  /** The headers to set on every response just before it goes. An empty list removes one. It also logs and counts. */
  responseHeaders(existing?: HeaderLookup, status?: number): ResponseHeaders
  /** The status to send in place of the app's. */
  responseStatus(status: number): number
}

/**
 * For older adapters, which work with their framework's own parser, serializer and router. These stay, but a new
 * adapter does better to set `bytes: 'converted'`, or to use `inFrontOf`.
 */
interface MembersForOlderAdapters {
  /** The first half of `admit`: finds the route's policy, and checks and converts the head. */
  checkHeaders(): Promise<void> | undefined
  /** The second half: decodes and converts the body, and leaves its bytes for whoever comes next. */
  readBody(options?: BodyOptions): Promise<void> | undefined
  /** In place of that: checks and converts what the app's parser made. The result is `negotiation.body`. */
  takeBody(parsed: unknown, options?: BodyOptions): Promise<void> | undefined
  /**
   * Where a route has code for each version: picks it, and runs its migration on `negotiation.body`.
   * Returns undefined for a route that this version lacks, and for a refusal.
   */
  choose<Handler, Extra>(versions: Versions<Handler, Extra>): HandlerEntry<Handler, Extra> | undefined
  /** In place of `encode`: says that the JSON that the framework is to write is a value, and so takes any format. */
  noteValue(value: unknown, ownType?: string): void
  /** A value that JSON.stringify can write although it holds exact numbers. `translation` restores them. */
  markNumbers(value: unknown): unknown

  /**
   * Puts the request under the policy of an inner mount, to be admitted again. A guess holds only once `confirm`
   * says that the mount has run: until then, the answer is judged by the policy before it.
   */
  enter(policy: Policy, isGuess?: boolean): void
  confirm(): void
  /** Puts it back under the policy before that, with that policy's refusal if it had one. */
  leave(): void

  /** Refuses the request in any mode. Without an argument: as a route that its version lacks. */
  refuse(refusal?: Refusal): void
  /** The error for the framework's handler in place of `renderRefusal`, if the policy says to forward refusals. */
  forwardRefusal(): RefusalError | undefined
  /** Tells the operator of something in the app's set-up, once for each policy and text. */
  advise(text: string): void

  readonly request: HookRequest
  /** The policy that is mounted. */
  readonly policy: Policy
  /** Its options, with those of the route laid over them. */
  readonly options: PolicyOptions
  /** Whether the request is left alone: a CORS preflight, or an excluded path. */
  readonly isExcluded: boolean
  /** Known after `checkHeaders`, also for a chunked request. */
  readonly hasBody: boolean
  /** Whether `readBody` has a codec for the body. */
  readonly decodes: boolean
  /** The body in the shape that the client sent. */
  readonly sentBody: unknown
  /** Whether we decode the body, on a route that also takes JSON: the app's checks on JSON must then see it. */
  readonly standsForJson: boolean
  /** Whether only our default size limit refuses the body, so that `takeBody` would lift the refusal. */
  readonly yieldsToParser: boolean
  /** Whether `translation` may have work, so that the adapter must be able to hold the response back. */
  readonly mayTranslate: boolean
}
