import { type CompiledOperation, type CompiledStep, compileStep } from '../../versioning/compile-step.js'
import type { Operation } from '../document/model.js'
import { checkDeclaration } from './checks/declaration.js'
import { type Declaration, DocumentedDeclaration } from './declaration.js'

export type { Declaration }

/** The step of a declaration, with documents that say where its schemas occur. */
export class DocumentedStep extends DocumentedDeclaration {
  #compiled: CompiledStep | undefined

  /** The step with no check of its names, which plans an operation when it is first asked for it. */
  get unchecked(): CompiledStep {
    this.#compiled ??= compileStep(this.mergedEdits, { layout: this.layout })
    return this.#compiled
  }

  /** Throws for a name that the documents do not have, or for a `was` that cannot work. */
  check(): void {
    const [fault] = this.unchecked.faults
    checkDeclaration(this)
    if (fault) throw fault
  }

  /** Plans every operation that changes, so that a union which cannot be decided throws now, and not for a request. */
  plan(): CompiledStep {
    for (const operation of this.declaration.document.operations)
      if (this.touches(operation)) this.planOf(operation)
    return this.unchecked
  }

  /** Throws for all that would keep the server from starting, but for a guess that is `unconfirmed`. */
  compile(): CompiledStep {
    this.check()
    return this.plan()
  }

  /** For an operation of the newer document, called by its own route. Undefined where nothing changes. */
  planOf(operation: Operation): ReturnType<CompiledStep['operationFor']> {
    return this.unchecked.operationFor(this.layout.describe(operation))
  }

  /** For an operation of the older document. */
  planOfOld(old: Operation): CompiledOperation {
    const successor = this.successors.get(old)
    const isElsewhere = successor?.by === 'path' || successor?.by === 'template'
    const [location] = isElsewhere ? this.locations.of(successor.operation) : []
    return this.unchecked.explain(
      location ? { method: old.method, path: location.path } : this.targetOfOld(old),
      [{}],
    )
  }
}
