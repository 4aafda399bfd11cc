import { isRecord } from '../../options/checks.js'
import { type HarEntry, RECORDING_VERSION } from '../entry.js'
import { ANY_ORIGIN } from './exchange.js'

function expect(isValid: boolean, field: string, expected: string): asserts isValid {
  if (!isValid) throw new SyntaxError(`an entry's ${field} must be ${expected}`)
}

const isPairs = (pairs: unknown) =>
  pairs == null || (Array.isArray(pairs) && pairs.every((pair) => typeof pair?.name === 'string'))

function checkMessage(message: unknown, name: string, bodyName: string): void {
  expect(isRecord(message), name, 'an object')
  const { headers, [bodyName]: body } = message as Record<string, unknown>
  expect(isPairs(headers), `${name}.headers`, 'a list of names and values')
  expect(body == null || isRecord(body), `${name}.${bodyName}`, 'an object')
  const content = (body ?? {}) as Record<string, unknown>
  for (const key of ['text', 'mimeType', 'encoding'])
    expect(typeof (content[key] ?? '') === 'string', `${name}.${bodyName}.${key}`, 'a string')
  expect(isPairs(content.params), `${name}.${bodyName}.params`, 'a list of names and values')
}

/** Checks the fields that a comparison reads. It asks for no others, since few tools write all that HAR requires. */
export function checkEntry(value: unknown): asserts value is HarEntry {
  const { _recording: version = RECORDING_VERSION, request, response } = (value ?? {}) as HarEntry
  expect(Number.isInteger(version), '_recording', 'a whole number')
  if (version !== RECORDING_VERSION)
    throw new SyntaxError(
      `it is a recording of format ${version}, and this release reads format ${RECORDING_VERSION}. Upgrade compatible-with`,
    )
  checkMessage(request, 'request', 'postData')
  checkMessage(response ?? {}, 'response', 'content')
  expect(typeof request.method === 'string', 'request.method', 'a string')
  expect(typeof request.url === 'string' && URL.canParse(request.url, ANY_ORIGIN), 'request.url', 'a URL')
  expect(Number.isInteger(Number(response?.status ?? 0)), 'response.status', 'a number')
}

// What a browser loads to show a page.
const PAGE_RESOURCES = new Set(['script', 'stylesheet', 'image', 'font', 'media', 'manifest'])

/** A browser also saves what it blocked, with the status 0, and URLs such as `data:`. */
export const isAnsweredCall = ({ request, response, _resourceType = '' }: HarEntry) =>
  Number(response?.status) >= 200 &&
  /^(?:https?:|\/)/i.test(request.url.trim()) &&
  !PAGE_RESOURCES.has(_resourceType)
