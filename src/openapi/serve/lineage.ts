import type { OperationEdits } from '../../versioning/declare/read-operation.js'
import type { PlannedStep } from '../changes/history.js'
import { parametersOf } from '../changes/parameters.js'
import type { DocumentedStep } from '../changes/step.js'
import type { Operation, Parameter } from '../document/model.js'

/** A query parameter of an older version, under the name that the app gets it by. */
export interface CarriedParameter extends Parameter {
  /** Whether a step gives its value another form. */
  readonly isConverted?: boolean
}

/** An operation of an older version's document, and what becomes of its requests. */
export interface OldOperation {
  readonly operation: Operation
  /** The operation that serves it in the end: a current one, or one that a later version removed. */
  readonly served: Operation
  /** The place of the last step whose older version has `served`. Undefined where that is a current one. */
  readonly removedBy: number | undefined
  readonly query: readonly CarriedParameter[]
}

function carry(
  query: readonly CarriedParameter[],
  { query: edits, moved }: OperationEdits,
): CarriedParameter[] {
  return query.flatMap((parameter) => {
    if (edits.removed.some(({ name }) => name === parameter.name)) return []
    const renamed = edits.renamed.find(({ from }) => from[0] === parameter.name)?.to[0] ?? parameter.name
    const move = moved.find(
      ({ from }) => from.in === 'query' && [parameter.name, renamed].includes(String(from.path[0])),
    )
    if (move && move.to.in !== 'query') return []
    return {
      ...parameter,
      name: move?.to.path[0] ?? renamed,
      isConverted: parameter.isConverted || edits.inner.has(renamed),
    }
  })
}

/** A step with no older document leads from one that was inferred, whose operations are found by their requests. */
function follow(operation: Operation, step: DocumentedStep, before: DocumentedStep) {
  if (step.declaration.previous)
    return { next: step.successors.get(operation)?.operation, edits: step.planOfOld(operation).edits }
  const target = { method: operation.method, path: before.locations.of(operation)[0]?.path ?? operation.path }
  return {
    next: step.layout.operationOf(step.table.find(target, [{}]).documented),
    edits: step.unchecked.explain(target, [{}]).edits,
  }
}

/** Follows each operation of each older document through the later steps. The result has a list for each step's place. */
export function traceOperations(steps: readonly (PlannedStep | undefined)[]): (OldOperation[] | undefined)[] {
  return steps.map((planned, start) =>
    planned?.step.declaration.previous?.operations.map((operation) => {
      let served = operation
      let query: readonly CarriedParameter[] = parametersOf(operation, 'query')
      let before = planned.step
      for (let place = start; place < steps.length; place++) {
        const step = steps[place]?.step
        if (!step) continue
        const { next, edits } = follow(served, step, before)
        if (!next) return { operation, served, removedBy: place, query }
        served = next
        query = carry(query, edits)
        before = step
      }
      return { operation, served, removedBy: undefined, query }
    }),
  )
}
