import { toBytes } from '../../body/chunks.js'
import type { Encoded } from '../../body/encode.js'
import type { HeaderChanges, Target } from '../../versioning/conversion.js'
import { DIGESTS } from '../answer/head.js'
import { headerOf } from './hook-request.js'
import type { SentRequest } from './sent-request.js'

type Reason = 'plain' | 'converted' | 'body'

const OF_THE_SENT_BYTES = Object.fromEntries(
  [...DIGESTS, 'content-type', 'content-length', 'content-encoding', 'transfer-encoding'].map((name) => [
    name,
    undefined,
  ]),
)

/** How the request that the app sees differs from the one that was sent. */
export class AppView {
  /** The query string, where it has been converted. */
  search: string | undefined
  readonly #sent: SentRequest
  readonly #headers: Record<Reason, HeaderChanges | undefined> = {
    plain: undefined,
    converted: undefined,
    body: undefined,
  }
  #bytes: Uint8Array | undefined
  #isHidden = false

  constructor(sent: SentRequest) {
    this.#sent = sent
  }

  /** Replaces the changes that were made for the same reason. */
  showHeaders(reason: Reason, changes: HeaderChanges | undefined): void {
    const before = this.#headers[reason]
    this.#headers[reason] = changes
    for (const name in before) this.#showHeader(name)
    for (const name in changes) this.#showHeader(name)
  }

  /** Undefined shows the query string as it was sent. */
  showSearch(search: string | undefined): void {
    const before = this.search
    this.search = search === undefined || search === this.#sent.search ? undefined : search
    if (this.search !== before) this.#sent.hook.showQuery?.(this.search ?? this.#sent.search)
  }

  /** Throws where the app would serve the request at another route than the one it was converted for. */
  showTarget({ method, path }: Target): void {
    const sent = this.#sent
    const shown = sent.movedTo ?? sent
    if (method === shown.method && path === shown.path) return
    if (sent.movedTo || !sent.hook.showTarget) {
      const reason = sent.movedTo ? 'an outer mount has moved it elsewhere' : 'its adapter lacks showTarget()'
      throw new TypeError(`compatible-with: a request cannot be given its current route, because ${reason}`)
    }
    sent.hook.showTarget({ method, path })
    sent.movedTo = { method, path }
  }

  /** `null` shows no body, and undefined the one that was sent. Returns false if the app cannot be shown it. */
  showBody(encoded: Encoded | null | undefined): boolean {
    const bytes = encoded === undefined ? undefined : toBytes(encoded?.body ?? '')
    if (bytes !== this.#bytes && !this.#sent.hook.showBody?.(bytes)) return false
    this.#bytes = bytes
    const own = encoded && { 'content-type': encoded.contentType, 'content-length': String(bytes?.length) }
    this.showHeaders('body', bytes && { ...OF_THE_SENT_BYTES, ...own })
    return true
  }

  /** Takes the changes back while an inner mount has the request, or shows them again. */
  setHidden(isHidden: boolean): void {
    const { hook, search } = this.#sent
    this.#isHidden = isHidden
    for (const changes of Object.values(this.#headers)) for (const name in changes) this.#showHeader(name)
    if (this.search !== undefined) hook.showQuery?.(isHidden ? search : this.search)
    if (this.#bytes) hook.showBody?.(isHidden ? undefined : this.#bytes)
  }

  #showHeader(name: string): void {
    const { hook } = this.#sent
    const changes = this.#isHidden ? undefined : this.#changesOf(name)
    hook.showHeader?.(name, changes ? changes[name] : headerOf(hook, name))
  }

  /** Where a header is changed for several reasons, a new body goes first, and then a conversion. */
  #changesOf(name: string): HeaderChanges | undefined {
    const { body, converted, plain } = this.#headers
    if (body && name in body) return body
    if (converted && name in converted) return converted
    return plain && name in plain ? plain : undefined
  }
}
