import { isToken } from '../../media-type/grammar.js'
import { check, checkType, isRecord, optionError } from '../../options/checks.js'
import { suggest } from '../../query/unknown.js'
import { list } from '../../text/quote.js'
import type { Edits } from './edits.js'
import type { Guess, Scalar } from './field-changes.js'
import { type Path, readPath } from './field-path.js'

/** The part of a message in which the names of a declaration are found. */
export interface Place {
  readonly noun: string
  readonly container: string
  path(text: unknown, option: string): Path
}

export const BODY: Place = { noun: 'Field', container: 'body', path: readPath }

export const QUERY: Place = {
  noun: 'Query parameter',
  container: 'query string',
  path(name, option) {
    check(typeof name === 'string' && name !== '', option, 'a name', name)
    return [name]
  },
}

// These say how a message is framed and read, which is settled before any migration.
const SETTLED = /^(accept|content-(type|length|encoding)|transfer-encoding)$/i

export const HEADERS: Place = {
  noun: 'Header',
  container: 'request',
  path(name, option) {
    const valid = typeof name === 'string' && isToken(name) && !SETTLED.test(name)
    check(valid, option, "the name of one of the API's own headers", name)
    return [name.toLowerCase()]
  },
}

/** What all the sections of one version's declaration share while they are read. */
export interface Reading {
  /** The changes of a named schema. It throws for a name that is not known. */
  schemaNamed(name: unknown, option: string): Edits
  /** The options that are marked `unconfirmed`. */
  readonly unconfirmed: string[]
}

/** One section of a declaration, such as a schema or an operation's `query`. */
export interface Source {
  readonly place: Place
  /** What comes before a word in the name of an option, and in the id of a change. */
  readonly option: string
  readonly id: string
  /** Absent for `migrateFields`, which has no named schemas and no guesses. */
  readonly reading?: Reading | undefined
  /** The old value that a key of `values` spells, where its type is known. */
  oldValue?(path: Path, key: string): Scalar | undefined
}

export function entriesOf(given: unknown, option: string, expected: string): [string, unknown][] {
  // A section of a YAML file that has been emptied is null.
  check(isRecord(given ?? {}), option, `an object of ${expected}`, given)
  return Object.entries(given ?? {})
}

/** Refuses an unknown word, and notes an `unconfirmed`. */
export function checkWords(
  given: unknown,
  option: string,
  words: readonly string[],
  reading?: Reading,
): void {
  check(isRecord(given), option, 'an object', given)
  const unknown = Object.keys(given).find(
    (key) => !words.includes(key) && !(reading && key === 'unconfirmed'),
  )
  if (unknown !== undefined) {
    const hint = reading ? suggest(unknown, words) : ''
    throw optionError(`${option}.${unknown}`, `is unknown${hint}. Known here: ${list(words)}`)
  }
  const { unconfirmed } = given as Guess
  checkType(unconfirmed, `${option}.unconfirmed`, 'boolean')
  if (unconfirmed) reading?.unconfirmed.push(option)
}
