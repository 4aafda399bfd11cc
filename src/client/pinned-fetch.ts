import { type Pinning, pinAccept, pinType, readType } from './pin-types.js'
import { type ApiWarning, warningReader } from './warnings.js'

export interface PinnedFetchOptions {
  /** The name in `application/vnd.<vendor>+json`. */
  readonly vendor: string
  /** The major that this client was written for. */
  readonly version: number
  /** Gets each distinct warning once. */
  readonly onWarning?: (warning: ApiWarning) => void
  /** The function to wrap. Default: the global `fetch`. */
  readonly fetch?: typeof fetch
}

// The server's own option checks are too heavy for a browser.
function expectOption(valid: boolean, name: string, expected: string): void {
  if (!valid) throw new TypeError(`compatible-with: option [${name}] must be ${expected}`)
}

/** The Content-Type that fetch gives a body, where that is not a form's. */
function impliedType(body: RequestInit['body']): string | undefined {
  return typeof body === 'string' ? 'text/plain; charset=utf-8' : (body as Blob | null | undefined)?.type
}

function pinHeaders(given: HeadersInit | undefined, body: RequestInit['body'], pinning: Pinning): Headers {
  const headers = new Headers(given)
  headers.set('accept', pinAccept(headers.get('accept') ?? '', pinning))
  const contentType = headers.get('content-type') ?? impliedType(body)
  if (contentType) headers.set('content-type', pinType(contentType, pinning))
  return headers
}

/**
 * Wraps `fetch` so that every request names one major. A success that is labelled with another one is an error,
 * whose `cause` is the response.
 *
 * @example
 * const fetch7 = pinnedFetch({ vendor: 'acme', version: 7, onWarning: ({ text }) => console.warn(text) })
 * await fetch7('https://api.example.com/books')
 */
export function pinnedFetch(options: PinnedFetchOptions): typeof fetch {
  const { vendor, version, onWarning, fetch: send, ...others } = { ...options }
  expectOption(
    typeof vendor === 'string' && /^[a-z\d][\w.-]*$/i.test(vendor),
    'vendor',
    'a name such as "acme"',
  )
  expectOption(/^(?:0|[1-9]\d*)$/.test(String(version)), 'version', 'a major such as 7')
  for (const [name, value] of Object.entries({ onWarning, fetch: send })) {
    expectOption(value === undefined || typeof value === 'function', name, 'a function')
  }
  for (const name in others) expectOption(false, name, 'left out. Known: [vendor, version, onWarning, fetch]')
  const pinning = { vendor: vendor.toLowerCase(), version }
  const readWarnings = onWarning && warningReader(onWarning)

  return async (input, init) => {
    // A Request may stand for `init`, and has no fields of its own to copy.
    const [target, own] = init && 'url' in init ? [new Request(input, init)] : [input, init]
    const request = typeof target === 'object' && 'headers' in target ? target : undefined
    const response = await (send ?? fetch)(target, {
      // Any `init` makes fetch forget these two of a Request.
      ...(request && { referrer: request.referrer, referrerPolicy: request.referrerPolicy }),
      ...own,
      headers: pinHeaders(own?.headers ?? request?.headers, own?.body, pinning),
    })
    readWarnings?.(response.headers)
    const answered = readType(response.headers.get('content-type') ?? '', pinning.vendor).version
    if (!response.ok || answered === undefined || answered === String(version)) return response
    const message = `compatible-with: asked for version ${version}, but the answer is in version ${answered}`
    throw new Error(message, { cause: response })
  }
}
