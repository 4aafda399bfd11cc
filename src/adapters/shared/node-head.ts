import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'

export type WriteHead = (...args: unknown[]) => ServerResponse

/** writeHead also takes `[name, value, …]` and `[[name, value], …]`, in which a name may repeat. */
function fromList(list: readonly unknown[]): OutgoingHttpHeaders {
  const flat = Array.isArray(list[0]) ? list.flat() : list
  const headers: Record<string, string[]> = Object.create(null)
  for (let at = 0; at < flat.length; at += 2) {
    const name = String(flat[at]).toLowerCase()
    headers[name] = [...(headers[name] ?? []), ...[flat[at + 1]].flat().map(String)]
  }
  return headers
}

/** The arguments of one call to writeHead, over the headers that the response has already. */
export class ResponseHead {
  readonly #res: ServerResponse
  readonly #headers: OutgoingHttpHeaders
  readonly #message: string | undefined
  /** The names that were not given in lower case, by their lower case. */
  #spellings: Map<string, string> | undefined

  constructor(res: ServerResponse, second?: unknown, third?: unknown) {
    this.#res = res
    this.#message = typeof second === 'string' ? second : undefined
    const given = (typeof second === 'string' ? third : (third ?? second)) as
      | OutgoingHttpHeaders
      | unknown[]
      | undefined
    // V8 is slow to add a property to a copy that was made by spreading.
    this.#headers = Array.isArray(given) ? fromList(given) : Object.assign({}, given)
    for (const key in this.#headers) {
      const name = key.toLowerCase()
      if (name !== key) this.#spellings = (this.#spellings ?? new Map()).set(name, key)
    }
  }

  readonly get = (name: string) =>
    this.#headers[this.#spellings?.get(name) ?? name] ?? this.#res.getHeader(name)

  /** By their lower-case names. */
  all(): OutgoingHttpHeaders {
    const given = Object.entries(this.#headers).map(([name, value]) => [name.toLowerCase(), value])
    return { ...this.#res.getHeaders(), ...Object.fromEntries(given) }
  }

  /** Undefined and an empty list remove a header. */
  set(changes: Readonly<Record<string, string | number | readonly string[] | undefined>>): void {
    for (const name in changes) {
      const value = changes[name]
      const key = this.#spellings?.get(name) ?? name
      if (value !== undefined && (typeof value !== 'object' || value.length > 0))
        this.#headers[key] = value as string
      else {
        delete this.#headers[key]
        if (this.#res.hasHeader(name)) this.#res.removeHeader(name)
      }
    }
  }

  write(writeHead: WriteHead, status: number, keepsMessage: boolean): ServerResponse {
    const res = this.#res
    if (keepsMessage && this.#message !== undefined)
      return writeHead.call(res, status, this.#message, this.#headers)
    // Koa sets the message with the status. HTTP/2 has none, and warns of any use.
    if (!keepsMessage && !('stream' in res)) res.statusMessage = ''
    return writeHead.call(res, status, this.#headers)
  }
}
