import { isPromise } from '../body/maybe-promise.js'
import { isToken } from '../media-type/grammar.js'
import { check, isThenable } from '../options/checks.js'
import type { VersionList } from '../versioning/history/version-list.js'
import { type Refusal, refusalOf } from './refusal.js'
import type { Pin, UnversionedRequest } from './version-options.js'

export interface PinAnswer {
  /** The name of a version, listed or not, or `'required'`. */
  readonly pinned?: string | undefined
  /** What the pin threw as a RefusalError. */
  readonly refusal?: Refusal
  /** The request headers that it read. */
  readonly headers: readonly string[]
}

type Asked = PinAnswer | Promise<PinAnswer>

// A request is judged again under its route's policy, which must not cost a second look-up.
const askedFor = new WeakMap<UnversionedRequest, { readonly pin: Pin; answer: Asked }>()

function readPinned(value: unknown, history: VersionList): PinAnswer['pinned'] {
  if (value === undefined || value === null || value === 'required') return value ?? undefined
  // A store may well hand back the number as text.
  const name = String(value)
  const expected = `a function that returns a ${history.areMajors ? 'major' : 'version'}, "required" or undefined`
  const isName = typeof value !== 'object' && typeof value !== 'boolean' && history.isWellFormed(name)
  check(isName, 'defaultVersion', expected, value)
  return history.find(name)?.name ?? name
}

function ask(pin: Pin, request: UnversionedRequest, history: VersionList): Asked {
  const headers: string[] = []
  const header = (name: string) => {
    if (isToken(name)) headers.push(name)
    return request.header(name.toLowerCase())
  }
  const answered = (value: unknown) => ({ pinned: readPinned(value, history), headers })
  const failed = (error: unknown) => ({ refusal: refusalOf(error), headers })
  try {
    const value = pin({ method: request.method, path: request.path, header })
    return isThenable(value) ? Promise.resolve(value).then(answered, failed) : answered(value)
  } catch (error) {
    return failed(error)
  }
}

/** Asks a pin, once for a request. Returns a promise only while the pin has not answered. */
export function askPin(pin: Pin, request: UnversionedRequest, history: VersionList): Asked {
  const before = askedFor.get(request)
  if (before?.pin === pin) return before.answer
  const asked = { pin, answer: ask(pin, request, history) }
  askedFor.set(request, asked)
  if (isPromise(asked.answer)) {
    asked.answer = asked.answer.then((answer) => {
      asked.answer = answer
      return answer
    })
  }
  return asked.answer
}
