import { stringifyJson } from '../body/json-codecs.js'
import { excerpt } from '../text/quote.js'

const MAX_SHOWN_LENGTH = 2000

export const show = (value: unknown) =>
  value === undefined ? 'no value' : excerpt(stringifyJson(value), MAX_SHOWN_LENGTH)

/** The server did not do what a step expects. */
export class Mismatch extends Error {
  readonly expected: string
  readonly actual: string

  constructor(message: string, expected: string, actual: unknown) {
    super(message)
    this.expected = excerpt(expected, MAX_SHOWN_LENGTH)
    this.actual = show(actual)
  }
}
