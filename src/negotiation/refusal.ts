import { CATALOGUE, type RefusalCode, TITLES } from './catalogue.js'

/** Why a request is not served. */
export interface Refusal {
  readonly ok: false
  readonly status: number
  readonly code: RefusalCode
  readonly title: string
  /** What came, what is supported and what to send. */
  readonly detail: string
  /** Response headers that belong to the refusal, such as `accept` on a 415. */
  readonly headers: Readonly<Record<string, string>>
}

export function refuse(code: RefusalCode, detail: string, headers: Record<string, string> = {}): Refusal {
  const status = CATALOGUE[code]
  const title = TITLES[status]
  return Object.freeze({ ok: false, status, code, title, detail, headers: Object.freeze({ ...headers }) })
}

/**
 * A refusal as an error. Throw it from a codec, a request migration, a query reader or a `route` function
 * to refuse the request. With `refusals: 'forward'`, it is what the framework's error handler gets.
 *
 * @example
 * throw new RefusalError('body_invalid', 'Field [year] must be a number.')
 */
export class RefusalError extends Error {
  override readonly name = 'RefusalError'
  readonly code: RefusalCode
  readonly title: string
  readonly detail: string
  readonly headers: Record<string, string>
  readonly status: number
  /** The same as `status`, under the name that some error handlers read. */
  readonly statusCode: number
  /** Tells error handlers in the style of `http-errors` that the message is meant for the client. */
  readonly expose = true

  constructor(code: RefusalCode, detail: string, headers: Readonly<Record<string, string>> = {}) {
    super(detail)
    if (!Object.hasOwn(CATALOGUE, code)) throw new TypeError(`Unknown refusal code [${code}]`)
    this.code = code
    this.title = TITLES[CATALOGUE[code]]
    this.detail = detail
    this.headers = { ...headers }
    this.status = CATALOGUE[code]
    this.statusCode = this.status
  }
}

/** The refusal that a caught RefusalError stands for. Any other error is thrown on. */
export function refusalOf(error: unknown): Refusal {
  if (error instanceof RefusalError) return refuse(error.code, error.detail, error.headers)
  throw error
}

export const errorOf = ({ code, detail, headers }: Refusal) => new RefusalError(code, detail, headers)
