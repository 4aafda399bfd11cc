import { check, optionError } from '../../options/checks.js'
import { suggest } from '../../query/unknown.js'
import { quote } from '../../text/quote.js'
import type { VersionChanges } from './changes.js'
import { Edits } from './edits.js'
import type { Scalar } from './field-changes.js'
import type { Path } from './field-path.js'
import { type ErrorBodyEdits, readErrorBody, readSchema } from './read-body.js'
import { type OperationEdits, readOperation, readStatuses, type Statuses } from './read-operation.js'
import { checkWords, entriesOf, type Reading } from './source.js'

export interface ErrorEdits extends ErrorBodyEdits {
  readonly statuses: Statuses
}

/** The checked form of what changed from one version to the next. */
export interface VersionEdits {
  /** The name of its option, such as `changes.7`. */
  readonly option: string
  readonly schemas: ReadonlyMap<string, Edits>
  readonly operations: readonly OperationEdits[]
  readonly errors: ErrorEdits | undefined
  /** The options that are marked `unconfirmed`. */
  readonly unconfirmed: readonly string[]
}

/** What a document adds to the reading of a declaration. */
export interface ReadingOptions {
  /** Whether a schema may be named though `schemas` does not list it. It then gets empty edits. */
  hasSchema?(name: string): boolean
  /** The old value that a key of a schema's `values` spells, where its type is known. */
  oldValue?(schema: string, path: Path, key: string): Scalar | undefined
}

function readErrorStatuses(given: unknown, option: string): Statuses {
  const statuses = readStatuses(given, option)
  const success = [...statuses.keys()].find((status) => status < 400)
  if (success === undefined) return statuses
  throw optionError(option, `names [${success}], which is no error. Declare it in an operation's [status]`)
}

/** Checks all that can be checked without a document. `option` is the declaration's name, such as `changes.7`. */
export function readChanges(given: unknown, option: string, options: ReadingOptions = {}): VersionEdits {
  const schemas = new Map<string, Edits>()
  const reading: Reading = {
    unconfirmed: [],
    schemaNamed(name, where) {
      check(typeof name === 'string', where, 'the name of a schema', name)
      if (!schemas.has(name) && options.hasSchema?.(name)) schemas.set(name, new Edits())
      const edits = schemas.get(name)
      if (edits) return edits
      const hint = suggest(name, [...schemas.keys()])
      throw optionError(
        where,
        `names ${quote(name)}, which is no schema${hint}. Declare it under [${option}.schemas]`,
      )
    },
  }
  checkWords(given ?? {}, option, ['schemas', 'operations', 'errors'], reading)
  const changes = (given ?? {}) as VersionChanges

  // Schemas may hold one another in circles, so each has its edits before any is read.
  const declared = entriesOf(changes.schemas, `${option}.schemas`, 'changes by name')
  for (const [name] of declared) schemas.set(name, new Edits())
  for (const [name, schema] of declared) {
    const oldValue = (path: Path, key: string) => options.oldValue?.(name, path, key)
    readSchema(name, schema ?? {}, `${option}.schemas.${name}`, schemas.get(name) as Edits, {
      reading,
      oldValue,
    })
  }

  const operations = entriesOf(changes.operations, `${option}.operations`, 'changes by name').map(
    ([key, operation]) => readOperation(key, operation ?? {}, `${option}.operations.${key}`, reading),
  )
  const errors =
    changes.errors == null
      ? undefined
      : {
          ...readErrorBody(changes.errors, `${option}.errors`, reading),
          statuses: readErrorStatuses(changes.errors.status, `${option}.errors.status`),
        }
  return { option, schemas, operations, errors, unconfirmed: reading.unconfirmed }
}

/** A server must not act on a guess. */
export function checkConfirmed({ unconfirmed: [first, ...others] }: VersionEdits): void {
  if (first === undefined) return
  const more = others.length > 0 ? `, and so are ${others.length} more` : ''
  throw optionError(first, `is a guess${more}. Check it, and then delete its [unconfirmed: true]`)
}
