import { essenceOf } from '../../media-type/parse.js'
import type { Edits } from '../../versioning/declare/edits.js'
import type { OperationEdits } from '../../versioning/declare/read-operation.js'
import { type Contents, isErrorStatus, type Operation } from '../document/model.js'
import type { Successor } from '../document/pairing.js'
import type { Schema } from '../schema/model.js'
import { partsOf, propertiesOf } from '../schema/parts.js'

const schemasIn = (contents: Contents | undefined) =>
  [...(contents ?? [])].flatMap(([type, { schema, itemSchema }]) =>
    essenceOf(type).includes('patch') ? [] : (itemSchema ?? schema ?? []),
  )

/** The schemas of an operation's request, of its successes and of its errors. */
export function bodySchemasOf(operation: Operation): Record<'request' | 'response' | 'errors', Schema[]> {
  const answers = (areErrors: boolean) =>
    [...operation.responses].flatMap(([status, { content }]) =>
      isErrorStatus(status, operation) === areErrors ? schemasIn(content) : [],
    )
  return { request: schemasIn(operation.body?.content), response: answers(false), errors: answers(true) }
}

const inside = (schemas: readonly Schema[], path: readonly string[] = []) =>
  path.reduce((outer, name) => propertiesOf(outer).get(name) ?? [], schemas)

/**
 * For each changed schema, what the older document has in the places where it occurs. That need not be the schema
 * of the same name: a release may rename a schema, or drop the envelope around it.
 */
export function findCounterparts(
  successors: ReadonlyMap<Operation, Successor>,
  editsByOperation: ReadonlyMap<Operation, OperationEdits>,
  editsBySchema: ReadonlyMap<Schema, Edits>,
): Map<Edits, Set<Schema>> {
  const pairs: [old: Schema, now: Schema][] = []
  const seen = new Map<Schema, Set<Schema>>()
  function add(olds: readonly Schema[], nows: readonly Schema[]): void {
    for (const now of nows) {
      const met = seen.get(now) ?? new Set()
      seen.set(now, met)
      for (const old of olds) if (!met.has(old) && met.add(old)) pairs.push([old, now])
    }
  }
  for (const [old, { operation }] of successors) {
    const [before, after] = [bodySchemasOf(old), bodySchemasOf(operation)]
    for (const word of ['request', 'response'] as const) {
      const declared = editsByOperation.get(operation)?.[word]
      add(inside(before[word], declared?.unwrapped?.path), inside(after[word], declared?.wrapped?.path))
    }
    add(before.errors, after.errors)
  }

  const counterparts = new Map<Edits, Set<Schema>>()
  for (const [old, now] of pairs) {
    const [oldParts, parts] = [partsOf(old), partsOf(now)]
    const edits = parts.flatMap((part) => editsBySchema.get(part) ?? [])
    for (const each of edits) counterparts.set(each, (counterparts.get(each) ?? new Set()).add(old))
    const oldFields = propertiesOf(old)
    for (const [name, fields] of propertiesOf(now)) add(oldFields.get(name) ?? [], fields)
    for (const { from, to } of edits.flatMap(({ renamed }) => renamed))
      add(inside([old], from), inside([now], to))
    for (const keyword of ['items', 'additionalProperties'] as const)
      add(
        oldParts.flatMap((part) => part[keyword] ?? []),
        parts.flatMap((part) => part[keyword] ?? []),
      )
  }
  return counterparts
}
