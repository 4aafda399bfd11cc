import { isRecord } from '../../options/checks.js'
import { excerpt } from '../../text/quote.js'
import type { Place } from '../document/place.js'

/** One difference between two documents or two recordings, or one fault in the files that go with them. */
export interface OpenApiFinding {
  /** `rule:subject`. It stays the same when the documents are reordered or edited elsewhere. */
  readonly id: string
  /** Other ids that accept it, since an earlier release gave it those. */
  readonly formerIds?: readonly string[]
  /** `breaking` and `invalid` fail a run. `unclear` could not be decided, and `unused` is an idle entry of `accept`. */
  readonly verdict: 'breaking' | 'invalid' | 'unclear' | 'unused' | 'accepted' | 'covered' | 'allowed'
  /** Whether the client sends the value, gets it, or both. */
  readonly direction?: 'request' | 'response' | 'both'
  /** The schema, field, parameter or operation that it is about. */
  readonly subject: string
  readonly message: string
  /** What a client does now. */
  readonly advice?: string
  readonly operations: readonly string[]
  readonly file: string
  readonly pointer: string
  readonly line?: number
  /** What would cover it, as a part of the old major's changes. */
  readonly declaration?: Readonly<Record<string, unknown>>
  /** Where `request` and `response` functions would cover it, as keys into the old major's changes. */
  readonly functionsAt?: readonly string[]
  /** Why no declaration covers it as the documents stand. */
  readonly hint?: string
  /** Why it is accepted. */
  readonly reason?: string
  /** The smallest value for which a conversion failed. */
  readonly sample?: unknown
  /** Among more than two documents, the name of the version that its step starts from. */
  readonly step?: string
}

/** The worst first. */
export const VERDICTS = [
  'breaking',
  'invalid',
  'unclear',
  'unused',
  'accepted',
  'covered',
  'allowed',
] as const

export const worstFirst = (a: OpenApiFinding, b: OpenApiFinding) =>
  VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) ||
  (`${a.subject} ${a.id}` < `${b.subject} ${b.id}` ? -1 : 1)

export const fails = ({ verdict }: OpenApiFinding) => verdict === 'breaking' || verdict === 'invalid'

/** An id is one line, and has nothing that would start a comment in a file of them. */
export const idOf = (rule: string, ...parts: readonly (string | undefined)[]) =>
  excerpt([rule, ...parts].filter((part) => part !== undefined).join(':'), 2000).replace(
    /#|\s$|(?<=[\s:])\s/g,
    encodeURIComponent,
  )

export const fieldsOfPlace = ({ file, pointer, line }: Place) => ({ file, pointer, line })

/** Merges declarations. Where two say different things of one key, the first stays. */
export function mergeDeclarations(declarations: readonly unknown[]): Record<string, unknown> {
  const records = declarations.filter(isRecord)
  const keys = new Set(records.flatMap(Object.keys))
  return Object.fromEntries(
    [...keys].map((key) => {
      const values = records.filter((record) => Object.hasOwn(record, key)).map((record) => record[key])
      return [key, values.every(isRecord) ? mergeDeclarations(values) : values[0]]
    }),
  )
}
