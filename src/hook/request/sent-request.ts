import type { Outcome } from '../../negotiation/outcome.js'
import type { Refusal } from '../../negotiation/refusal.js'
import type { RequestInfo } from '../../policy/options.js'
import type { Settings } from '../../policy/settings.js'
import { ANY_ROUTER, type PathSpelling } from '../../routes/spelling.js'
import type { Conversion, SentHead, Target } from '../../versioning/conversion.js'
import type { Choice } from '../../versioning/history/versions.js'
import { type HookRequest, headerOf } from './hook-request.js'
import { pathOf, searchOf } from './url.js'

/** A request as the client sent it, the same for every mount. Each part is worked out only if it is asked for. */
export class SentRequest implements SentHead {
  readonly hook: HookRequest
  /** Known once the head has been checked, also for a chunked request. */
  hasBody: boolean | undefined
  /** The start of the body, where an observer is to be told of it. */
  observedBody: Uint8Array | undefined
  /** Where a step has moved it to. The app's router has seen that, so it is never taken back. */
  movedTo: Target | undefined
  /** Set where it was moved only so that its route could judge it again. */
  refusalBeforeMove: Refusal | undefined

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

  get host(): string | undefined {
    const { url } = this.hook
    if (url[0] !== '/' && URL.canParse(url)) return new URL(url).host
    return this.header('host') ?? this.header(':authority')
  }

  get spellings(): readonly PathSpelling[] {
    return this.hook.spellings?.() ?? ANY_ROUTER
  }

  header(name: string): string | undefined {
    return headerOf(this.hook, name.toLowerCase())
  }

  /** The steps that lead this request from `version` to the current one. `choice` is its route's own code. */
  conversionUnder(
    { chain, rules }: Settings,
    version: number,
    choice?: Choice<unknown, unknown>,
  ): Conversion | undefined {
    if (version === rules.current && !chain.convertsCurrent) return undefined
    // The spellings of a router with its own reading of the path do not fit the path as it was sent.
    const spellings = this.hook.path ? ANY_ROUTER : this.spellings
    return chain.find(
      { method: this.method, path: this.path, hasBody: this.hasBody, version, spellings },
      choice,
    )
  }

  /** For the functions among the options. */
  infoUnder({ version, versionName, agreement }: Outcome, { method, path }: Target = this): RequestInfo {
    const { responseContentType } = agreement
    return { method, path, version, versionName, responseContentType, header: (name) => this.header(name) }
  }
}
