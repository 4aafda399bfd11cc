import type { VersionChanges } from '../../versioning/declare/changes.js'
import type { Edits } from '../../versioning/declare/edits.js'
import { readChanges, type VersionEdits } from '../../versioning/declare/read-changes.js'
import type { OperationEdits } from '../../versioning/declare/read-operation.js'
import { OperationTable } from '../../versioning/run/operation-table.js'
import { type OpenApiDocument, type Operation, schemasNamed, schemasOf } from '../document/model.js'
import { pairOperations, type Successor } from '../document/pairing.js'
import type { Schema } from '../schema/model.js'
import { bodySchemasOf, findCounterparts } from './counterparts.js'
import { Dependents } from './dependents.js'
import { shapesAt } from './fields.js'
import { DocumentLayout } from './layout.js'
import { appPathOf, Locations, type Mounting } from './locations.js'
import { completeValues } from './old-values.js'
import { type Shape, Shapes } from './shape.js'
import { mergeTwins } from './twins.js'

/** The changes from one version to the next, and the documents that they are about. */
export interface Declaration {
  /** That of the newer version, and that of the older one. */
  readonly document: OpenApiDocument
  readonly previous?: OpenApiDocument | undefined
  readonly changes: VersionChanges | undefined
  /** The name of the older version. */
  readonly major: number | string
  readonly mounting?: Mounting | undefined
  /** Whether the documents may leave out operations, parameters and statuses that the app has. */
  readonly isPartial?: boolean | undefined
  /** Makes the check of a query string against the older operations, before it is converted. */
  readonly queryCheck?:
    | ((olds: readonly Operation[], edits: Edits, shapes: Shapes) => (search: string) => void)
    | undefined
}

/** A declaration as its documents read it. Reading throws only for a declaration that is wrong in itself. */
export class DocumentedDeclaration {
  readonly declaration: Declaration
  readonly edits: VersionEdits
  /** The same, as the step is compiled from it. */
  readonly mergedEdits: VersionEdits
  readonly editsBySchema = new Map<Schema, Edits>()
  /** What is declared for each operation of the newer document by its own key. */
  readonly editsByOperation = new Map<Operation, OperationEdits>()
  readonly locations: Locations
  readonly oldLocations: Locations | undefined
  readonly layout: DocumentLayout
  readonly dependents: Dependents
  readonly #oldShapes = new Shapes()
  #table: OperationTable | undefined
  #successors: Map<Operation, Successor> | undefined
  #predecessors: Map<Operation, Operation[]> | undefined
  readonly #queryChecks = new WeakMap<Edits, (search: string) => void>()
  #counterparts: Map<Edits, Set<Schema>> | undefined

  constructor(declaration: Declaration) {
    const { document, previous, changes, major, mounting = {} } = declaration
    this.declaration = declaration
    this.edits = readChanges(changes, `changes.${major}`, {
      hasSchema: (name) => schemasNamed(document, name).length > 0,
    })
    this.locations = new Locations(document, mounting)
    this.mergedEdits = mergeTwins(this.edits, this.locations)
    this.oldLocations = previous && new Locations(previous, mounting)
    for (const [name, edits] of this.edits.schemas)
      for (const schema of schemasNamed(document, name)) this.editsBySchema.set(schema, edits)
    for (const edits of this.edits.operations) {
      const operation = this.locations.named(edits.key)
      if (operation && !this.editsByOperation.has(operation)) this.editsByOperation.set(operation, edits)
    }
    this.dependents = new Dependents(this.editsBySchema.keys())
    const { locations, oldLocations, editsBySchema, editsByOperation } = this
    this.layout = new DocumentLayout({
      document,
      locations,
      oldLocations,
      editsBySchema,
      editsByOperation,
      checkQuery: this.#checkQuery,
    })
    if (previous) this.#completeValues()
  }

  #completeValues(): void {
    for (const [name, edits] of this.edits.schemas) {
      const named = this.oldShapesNamed(name)
      completeValues(edits, () => (named.length > 0 ? named : this.oldShapesInPlaceOf(edits)))
    }
    for (const [old, { operation }] of this.editsByOperation.size > 0 ? this.successors : []) {
      const declared = this.editsByOperation.get(operation)
      for (const word of ['request', 'response'] as const) {
        const body = declared?.[word]
        const shapes = () => bodySchemasOf(old)[word].map((schema) => this.#oldShapes.of([schema]))
        if (body) completeValues(body.edits, () => shapesAt(shapes(), body.unwrapped?.path ?? []))
      }
    }
  }

  /** Whether the step may do anything to an operation's messages. In a long history, most steps leave most alone. */
  touches(operation: Operation): boolean {
    const isGeneral =
      this.edits.errors !== undefined || this.edits.operations.length > this.editsByOperation.size
    return isGeneral || this.editsByOperation.has(operation) || schemasOf(operation).some(this.dependents.has)
  }

  /** The declared operations by their routes. It throws for a `was` or a `moved` that cannot work. */
  get table(): OperationTable {
    this.#table ??= new OperationTable(this.mergedEdits.operations, this.layout)
    return this.#table
  }

  /** The old operations that a `was` leads elsewhere, by the very table that the server asks. */
  #moved(): Map<Operation, Operation> {
    const moved = new Map<Operation, Operation>()
    if (!this.edits.operations.some(({ was }) => was.length > 0)) return moved
    try {
      for (const old of this.declaration.previous?.operations ?? []) {
        const match = this.table.find(this.targetOfOld(old), [{}])
        const operation = match.old && this.layout.operationOf(match.documented)
        if (operation) moved.set(old, operation)
      }
    } catch {
      // Compiling the step throws the same error, and says where the declaration is wrong.
    }
    return moved
  }

  /** A request for an operation of the older document. Each part of its path stands for itself. */
  targetOfOld(old: Operation): { method: string; path: string } {
    return { method: old.method, path: this.oldLocations?.of(old)[0]?.path ?? old.path }
  }

  /** The operation of the newer document that serves each one of the older. One that has none was removed. */
  get successors(): ReadonlyMap<Operation, Successor> {
    const { document, previous, mounting = {} } = this.declaration
    this.#successors ??= pairOperations(
      previous?.operations ?? [],
      document.operations,
      this.#moved(),
      (url) => appPathOf(url, mounting),
    )
    return this.#successors
  }

  /** The operations of the older document that one of the newer serves. */
  predecessorsOf(operation: Operation): readonly Operation[] {
    if (!this.#predecessors) {
      this.#predecessors = new Map()
      for (const [old, { operation: next }] of this.successors)
        this.#predecessors.set(next, [...(this.#predecessors.get(next) ?? []), old])
    }
    return this.#predecessors.get(operation) ?? []
  }

  readonly #checkQuery = (operation: Operation, search: string, edits: Edits): void => {
    const { queryCheck } = this.declaration
    if (!queryCheck) return
    const check =
      this.#queryChecks.get(edits) ?? queryCheck(this.predecessorsOf(operation), edits, this.#oldShapes)
    this.#queryChecks.set(edits, check)
    check(search)
  }

  oldShapesNamed(name: string): Shape[] {
    const { previous } = this.declaration
    return (previous ? schemasNamed(previous, name) : []).map((schema) => this.#oldShapes.of([schema]))
  }

  /** What the older document has in the places where a changed schema now occurs. */
  oldShapesInPlaceOf(edits: Edits): Shape[] {
    this.#counterparts ??= findCounterparts(this.successors, this.editsByOperation, this.editsBySchema)
    return [...(this.#counterparts.get(edits) ?? [])].map((schema) => this.#oldShapes.of([schema]))
  }
}
