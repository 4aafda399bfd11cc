import { type Pinning, pinAccept, pinType, readType } from './pin-types.js'
import { type ApiWarning, warningReader } from './warnings.js'

export interface PinnedFetchOptions {
  /** The name in `application/vnd.<vendor>+json`. */
  readonly vendor: string
  /** The version that this client was written for: a major, or a name such as `'2026-06-01'`. */
  readonly version: number | string
  /** The server's `versionFrom.header`. It then names the version, and the media types stay as they are. */
  readonly header?: string
  /** Gets each distinct warning once. */
  readonly onWarning?: (warning: ApiWarning) => void
  /** The function to wrap. Default: the global `fetch`. */
  readonly fetch?: typeof fetch
}

/** With a header, no vendor is needed. */
type HeaderOptions = Omit<PinnedFetchOptions, 'vendor'> & {
  readonly header: string
  readonly vendor?: string
}

const NAME = /^[a-z\d][\w.-]*$/i

// The server's own option checks are too heavy for a browser.
function expectOption(valid: boolean, name: string, expected: string): void {
  if (!valid) throw new TypeError(`compatible-with: option [${name}] must be ${expected}`)
}

/** The Content-Type that fetch gives a body, where that is not a form's. */
function impliedType(body: RequestInit['body']): string | undefined {
  return typeof body === 'string' ? 'text/plain; charset=utf-8' : (body as Blob | null | undefined)?.type
}

function pinTypes(headers: Headers, body: RequestInit['body'], pinning: Pinning): void {
  headers.set('accept', pinAccept(headers.get('accept') ?? '', pinning))
  const contentType = headers.get('content-type') ?? impliedType(body)
  if (contentType) headers.set('content-type', pinType(contentType, pinning))
}

function checkOptions({
  vendor,
  version,
  header,
  onWarning,
  fetch: send,
  ...others
}: Partial<PinnedFetchOptions>): void {
  const isVendor = typeof vendor === 'string' && NAME.test(vendor)
  expectOption(isVendor || (vendor === undefined && header !== undefined), 'vendor', 'a name such as "acme"')
  // As a number, 2.10 would be 2.1. And "7.1.0" in a media type is a release that was given for its major.
  const isName =
    typeof version === 'string' ? NAME.test(version) : Number.isSafeInteger(version) && Number(version) >= 0
  const isRelease = header === undefined && /^\d+\.\d+\.\d+$/.test(String(version))
  expectOption(isName && !isRelease, 'version', 'a major such as 7, or a name such as "2026-06-01" or "2.15"')
  const isHeader = typeof header === 'string' && /^[\w-]+$/.test(header)
  expectOption(header === undefined || isHeader, 'header', 'a name such as "Api-Version"')
  for (const [name, value] of Object.entries({ onWarning, fetch: send })) {
    expectOption(value === undefined || typeof value === 'function', name, 'a function')
  }
  for (const name in others)
    expectOption(false, name, 'left out. Known: [vendor, version, onWarning, fetch, header]')
}

/**
 * Wraps `fetch` so that every request names one version. A success that is labelled with another one is an error,
 * whose `cause` is the response.
 *
 * @example
 * const fetch7 = pinnedFetch({ vendor: 'acme', version: 7, onWarning: ({ text }) => console.warn(text) })
 * await fetch7('https://api.example.com/books')
 */
export function pinnedFetch(options: PinnedFetchOptions | HeaderOptions): typeof fetch {
  checkOptions({ ...options })
  const { vendor = '', header, onWarning, fetch: send } = options
  const version = String(options.version)
  const pinning = { vendor: vendor.toLowerCase(), version }
  const readWarnings = onWarning && warningReader(onWarning)

  return async (input, init) => {
    // A Request may stand for `init`, and has no fields of its own to copy.
    const [target, own] = init && 'url' in init ? [new Request(input, init)] : [input, init]
    const request = typeof target === 'object' && 'headers' in target ? target : undefined
    const headers = new Headers(own?.headers ?? request?.headers)
    if (header) headers.set(header, version)
    else pinTypes(headers, own?.body, pinning)
    const response = await (send ?? fetch)(target, {
      // Any `init` makes fetch forget these two of a Request.
      ...(request && { referrer: request.referrer, referrerPolicy: request.referrerPolicy }),
      ...own,
      headers,
    })
    readWarnings?.(response.headers)
    const labelled = readType(response.headers.get('content-type') ?? '', pinning.vendor).version
    const answered = (header && response.headers.get(header)) || labelled
    if (!response.ok || answered === undefined || answered.toLowerCase() === version.toLowerCase())
      return response
    const message = `compatible-with: asked for version ${version}, but the answer is in version ${answered}`
    throw new Error(message, { cause: response })
  }
}
