import type { Operation } from '../document/model.js'
import { type Declaration, DocumentedStep } from './step.js'

export type OperationPlan = NonNullable<ReturnType<DocumentedStep['planOf']>>

/**
 * Gives the plan of any operation of the newer document, or undefined where nothing in it changes. It throws at
 * once for a name that is not in the documents, and when asked for an operation that cannot be planned.
 */
export function planOperations(
  declaration: Declaration,
): (operation: Operation) => OperationPlan | undefined {
  const step = new DocumentedStep(declaration)
  step.check()
  return (operation) => step.planOf(operation)
}
