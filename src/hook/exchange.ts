import type { Encoded } from '../body/encode.js'
import type { Refusal, RefusalError } from '../negotiation/refusal.js'
import type { Policy, PolicyOptions } from '../policy/options.js'
import type { HandlerEntry, Versions } from '../versioning/history/versions.js'
import type { Negotiation } from './negotiation.js'
import type { HeaderLookup, ResponseHeaders } from './notices.js'
import type { BodyOptions } from './read-body.js'
import type { RenderedRefusal } from './render.js'
import type { HookRequest } from './request.js'
import type { Translation } from './translate.js'

/**
 * One request, from its checks to its response, as a line of steps. A step on the way in returns a promise only
 * if there is something to wait for, and may set `refusal`.
 */
export interface Exchange {
  /** Step 1: finds the route's policy, and checks and converts the headers and the query string. */
  checkHeaders(): Promise<void> | undefined
  /** Step 2: decodes and converts the body, and leaves its bytes for whoever comes next. */
  readBody(options?: BodyOptions): Promise<void> | undefined
  /** Steps 1 and 2. */
  admit(options?: BodyOptions): Promise<void> | undefined
  /** Step 2 where the app has a parser: checks and converts what that made. The result is `negotiation.body`. */
  takeBody(parsed: unknown, options?: BodyOptions): void
  /**
   * Step 3, where a route has code for each major: picks it, and runs its migration on `negotiation.body`.
   * Returns undefined for a route that this major lacks, and for a refusal.
   */
  choose<Handler, Extra>(versions: Versions<Handler, Extra>): HandlerEntry<Handler, Extra> | undefined

  /** Step 4 where the adapter writes a handler's value itself. `ownType` is a Content-Type that the handler set. */
  encode(value: unknown, status?: number, ownType?: string): Encoded
  /** Step 4 where the framework writes it: says that the JSON to come is a value, and so takes any format. */
  noteValue(value: unknown, ownType?: string): void
  /** A value that the framework's JSON.stringify can write although it holds exact numbers. Step 5 restores them. */
  markNumbers(value: unknown): unknown
  /** Step 5: what is to be done with the body that the app sends under this head. Undefined: nothing. */
  translation(status: number, header: HeaderLookup): Translation | undefined
  /** Step 6: the headers to set on every response just before it goes. An empty list removes one. It also logs and counts. */
  responseHeaders(existing?: HeaderLookup, status?: number): ResponseHeaders
  /** Step 6: the status to send in place of the app's. */
  responseStatus(status: number): number

  /**
   * Puts the request under the policy of an inner mount, to go through steps 1 and 2 again. A guess holds only
   * once `confirm` says that the mount has run: until then, the answer is judged by the policy before it.
   */
  enter(policy: Policy, isGuess?: boolean): void
  confirm(): void
  /** Puts it back under the policy before that, with that policy's refusal if it had one. */
  leave(): void

  /** Set if the request must not reach its handler. If it does all the same, step 5 replaces the answer. */
  readonly refusal: Refusal | undefined
  /** Whether only our default size limit refuses the body, so that `takeBody` would lift the refusal. */
  readonly yieldsToParser: boolean
  /** Refuses the request in any mode. Without an argument: as a route that its major lacks. */
  refuse(refusal?: Refusal): void
  /** The response to send for `refusal`. */
  renderRefusal(): RenderedRefusal
  /** The error for the framework's handler in its place, if the policy says to forward refusals. */
  forwardRefusal(): RefusalError | undefined

  /** For the handler, once step 1 is done. */
  readonly negotiation: Negotiation
  readonly request: HookRequest
  /** The body in the shape that the client sent, once step 2 is done. */
  readonly sentBody: unknown
  /** The policy that is mounted. */
  readonly policy: Policy
  /** Its options, with those of the route laid over them. */
  readonly options: PolicyOptions
  /** Whether the request is left alone: a CORS preflight, or an excluded path. */
  readonly isExcluded: boolean
  /** Known after step 1, also for a chunked request. */
  readonly hasBody: boolean
  /** Whether step 2 has a codec for the body. */
  readonly decodes: boolean
  /** Whether we decode the body, on a route that also takes JSON: the app's checks on JSON must then see it. */
  readonly standsForJson: boolean
  /** Whether step 5 may have work, so that the adapter must be able to hold the response back. */
  readonly mayTranslate: boolean
  /** Tells the operator of something in the app's set-up, once for each policy and text. */
  advise(text: string): void
}
