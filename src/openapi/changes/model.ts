import { MAJOR } from '../../negotiation/header-rules.js'
import { check, checkKeys, isRecord, optionError } from '../../options/checks.js'
import type { Edits } from '../../versioning/declare/edits.js'
import type { Converters, NameChanges, ValueChanges } from '../../versioning/declare/field-changes.js'
import {
  BODY,
  entriesOf,
  KINDS,
  readConverters,
  readEdits,
  readValues,
  type Source,
} from '../../versioning/declare/read-edits.js'
import { type ParameterEdits, readParameterEdits } from '../../versioning/run/parameters.js'

/** What became of a named schema. `values` and `converted` may also be for the schema itself, such as an enum. */
export interface SchemaChanges extends Omit<NameChanges, 'values' | 'converted'> {
  readonly values?: NameChanges['values'] | ValueChanges
  readonly converted?: NameChanges['converted'] | Converters
}

export interface OperationChanges {
  readonly query?: NameChanges
  /** Those of the request and those of the response. */
  readonly headers?: NameChanges
  /** The current status for each old one. */
  readonly status?: Readonly<Record<number, number | readonly number[]>>
}

export interface MajorChanges {
  /** By their names in the current document. */
  readonly schemas?: Readonly<Record<string, SchemaChanges>>
  /** By `GET /books/{id}`, or by `operationId`. */
  readonly operations?: Readonly<Record<string, OperationChanges>>
}

/** What changed since an old major, keyed by that major. */
export type Changes = Readonly<Record<number, MajorChanges>>

export interface OperationEdits extends ParameterEdits {
  /** The old status for each current one. */
  readonly statuses: ReadonlyMap<number, number>
}

export function readSchemaEdits(
  name: string,
  given: unknown,
  option: string,
  oldValue?: Source['oldValue'],
): Edits {
  checkKeys(given, option, KINDS)
  const { values, converted, ...others } = given as SchemaChanges
  const holds = (section: unknown, test: (entry: unknown) => boolean) =>
    isRecord(section) && Object.values(section).some(test)
  const hasOwnValues = holds(values, (entry) => !isRecord(entry))
  const hasOwnFunctions = holds(converted, (entry) => typeof entry === 'function')
  const source = { place: BODY, option: `${option}.`, id: `${name}.`, oldValue }
  const ofFields = {
    ...others,
    values: hasOwnValues ? {} : values,
    converted: hasOwnFunctions ? {} : converted,
  }
  const edits = readEdits(ofFields as NameChanges, source)
  const named = (kind: string) => ({ id: `${name}.${kind}`, subject: `Type [${name}]` })
  if (hasOwnValues) readValues(edits, values, [], named('values'), `${option}.values`, source)
  if (hasOwnFunctions) readConverters(edits, converted, named('converted'), `${option}.converted`)
  return edits
}

export function readOperationEdits(given: unknown, option: string): OperationEdits {
  checkKeys(given, option, ['query', 'headers', 'status'])
  const changes = given as OperationChanges
  const statuses = new Map<number, number>()
  for (const [old, listed] of entriesOf(changes.status, `${option}.status`, 'old and new statuses')) {
    for (const status of [old, listed].flat())
      check(/^[2-5]\d\d$/.test(String(status)), `${option}.status.${old}`, 'a status from 200 to 599', status)
    for (const status of [listed].flat().map(Number))
      if (!statuses.has(status)) statuses.set(status, Number(old))
  }
  return { ...readParameterEdits(changes, `${option}.`), statuses }
}

/** The entries of `schemas` or `operations`, each with the name of its option. */
export function sectionOf(
  changes: MajorChanges | undefined,
  section: keyof MajorChanges,
  major: number | string,
) {
  const option = `changes.${major}.${section}`
  return entriesOf(changes?.[section], option, 'changes by name').map(([name, given]) => ({
    name,
    given: given ?? {},
    option: `${option}.${name}`,
  }))
}

/** Checks all that can be checked without a document. */
export function checkChanges(changes: unknown): asserts changes is Changes {
  const valid = isRecord(changes) && typeof changes.then !== 'function'
  check(
    valid,
    'changes',
    'an object of changes by old major, such as the awaited result of loadChanges()',
    changes,
  )
  for (const [major, given] of Object.entries(changes as Changes)) {
    if (!MAJOR.test(major))
      throw optionError(`changes.${major}`, 'is no major. Write { 7: { schemas, operations } }')
    checkKeys(given ?? {}, `changes.${major}`, ['schemas', 'operations'])
    for (const entry of sectionOf(given, 'schemas', major))
      readSchemaEdits(entry.name, entry.given, entry.option)
    for (const entry of sectionOf(given, 'operations', major)) readOperationEdits(entry.given, entry.option)
  }
}
