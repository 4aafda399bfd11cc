import { isRecord } from '../options/checks.js'
import { list } from '../text/quote.js'
import type { TestResponse } from './client.js'
import { javaRegex, patternIn } from './java-regex.js'
import { Mismatch } from './mismatch.js'

const STATUSES = new Map([
  ['bad_request', 400],
  ['unauthorized', 401],
  ['forbidden', 403],
  ['missing', 404],
  ['request_timeout', 408],
  ['conflict', 409],
  ['unavailable', 503],
])

export interface ExpectedError {
  readonly description: string
  readonly fits: (response: TestResponse) => boolean
}

/** An error as Java prints a map, which is the form that Elasticsearch's own patterns are written for. */
function flatten(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flatten).join(', ')}]`
  if (!isRecord(value)) return String(value)
  return `{${Object.entries(value)
    .map(([key, item]) => `${key}=${flatten(item)}`)
    .join(', ')}}`
}

export function expectedErrorOf(name: unknown): ExpectedError {
  const pattern = patternIn(name)
  if (pattern !== undefined) {
    const regex = javaRegex(pattern, false)
    const errorIn = (body: unknown) => (isRecord(body) ? (body.error ?? body.detail) : undefined)
    return {
      description: `an error that matches /${pattern}/`,
      fits: ({ text, body }) =>
        [text, flatten(body), flatten(errorIn(body) ?? body)].some((form) => regex.test(form)),
    }
  }
  const status = STATUSES.get(name as string)
  if (status) return { description: `status ${status}`, fits: (response) => response.status === status }
  const named = [...STATUSES.values()]
  if (name === 'request') {
    return {
      description: `an error status other than ${list(named)}`,
      fits: (response) => !named.includes(response.status),
    }
  }
  throw new Error(
    `Unknown catch [${name}]. Known: ${list([...STATUSES.keys(), 'request', 'param', '/regex/'])}`,
  )
}

export function checkStatus(
  response: TestResponse,
  expected: ExpectedError | undefined,
  ignored: readonly number[],
): void {
  const { status, body } = response
  const isError = status >= 400
  if (expected ? isError && expected.fits(response) : !isError || ignored.includes(status)) return
  throw new Mismatch(`The server answered ${status}`, expected?.description ?? 'a status below 400', {
    status,
    body,
  })
}
