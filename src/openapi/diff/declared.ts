import { messageOf } from '../../text/quote.js'
import type { Conversion } from '../../versioning/conversion.js'
import { type Change, type Edits, mergeEdits } from '../../versioning/declare/edits.js'
import type { BodyEdits } from '../../versioning/declare/read-body.js'
import type { ErrorEdits, VersionEdits } from '../../versioning/declare/read-changes.js'
import type { OperationEdits, ParameterEdits } from '../../versioning/declare/read-operation.js'
import { type Declaration, DocumentedStep } from '../changes/step.js'
import type { Operation } from '../document/model.js'
import type { Successor } from '../document/pairing.js'
import type { Schema } from '../schema/model.js'
import type { DocumentStep } from './document-step.js'
import { fieldsOfPlace, idOf, type OpenApiFinding } from './finding.js'

export const changesIn = (edits: Edits): Change[] => [
  ...edits.own.map(({ change }) => change),
  ...[...edits.inner.values()].flatMap(changesIn),
]

export const changesInBody = (body: BodyEdits | undefined): Change[] =>
  body ? [body.wrapped?.change ?? [], body.unwrapped?.change ?? [], changesIn(body.edits)].flat() : []

/** The declared changes of one step, read and compiled as the server does it. */
export class Declared {
  readonly edits: VersionEdits
  readonly schemas: ReadonlyMap<Schema, Edits>
  readonly successors: ReadonlyMap<Operation, Successor>
  /** What would keep the server from starting. */
  readonly fault: string | undefined
  readonly step: DocumentStep
  readonly #planned: DocumentedStep
  /** The entry of `operations` that declares each change to a parameter. */
  readonly #owners = new Map<Change, OperationEdits>()

  constructor(step: DocumentStep) {
    this.step = step
    const declaration = {
      document: step.now,
      previous: step.old,
      changes: step.changes,
      major: step.name ?? 0,
      mounting: step.mounting,
    }
    this.#planned = step.planned ?? new DocumentedStep(declaration as Declaration)
    this.edits = this.#planned.edits
    this.schemas = this.#planned.editsBySchema
    this.successors = this.#planned.successors
    for (const operation of this.edits.operations)
      for (const change of [operation.query, operation.headers].flatMap(changesIn))
        this.#owners.set(change, operation)
    try {
      if (step.changes && !step.planned) this.#planned.compile()
    } catch (error) {
      this.fault = messageOf(error).replace(/^compatible-with: (?:option )?/, '')
    }
  }

  get isServable(): boolean {
    return this.fault === undefined
  }
  get hasChanges(): boolean {
    return Boolean(this.step.changes)
  }
  get changesSchemas(): boolean {
    return [...this.edits.schemas.values()].some(({ own, inner }) => own.length + inner.size > 0)
  }
  get errors(): ErrorEdits | undefined {
    return this.edits.errors
  }

  /** The key under which an operation's changes are declared, or would be. */
  keyOf(operation: Operation): string {
    return this.#planned.editsByOperation.get(operation)?.key ?? operation.key
  }

  /** The path of an old operation, as the step sees it. */
  pathOf(old: Operation): string {
    return this.#planned.targetOfOld(old).path
  }

  #planOf(old: Operation) {
    return this.hasChanges && this.isServable ? this.#planned.planOfOld(old) : undefined
  }

  /** All that is declared for a request of an old operation, also under keys such as `/books/*`. */
  editsOf(old: Operation, now: Operation): OperationEdits | undefined {
    const edits = this.#planOf(old)?.edits
    if (!edits) return this.#planned.editsByOperation.get(now)
    // The plan also has what parameters take from their schemas, which the comparison finds by itself.
    const declaredFor = (section: 'query' | 'headers') => {
      const owners = new Set(changesIn(edits[section]).flatMap((change) => this.#owners.get(change) ?? []))
      return mergeEdits([...owners].map((operation) => operation[section]))
    }
    return { ...edits, query: declaredFor('query'), headers: declaredFor('headers') }
  }

  /** The changes that the server makes to parameters: those declared for them, and those of their schemas. */
  plannedParametersOf(old: Operation): ParameterEdits | undefined {
    return this.#planOf(old)?.edits
  }

  conversionOf(old: Operation): Conversion | undefined {
    return this.#planOf(old)?.conversion
  }

  /** The same step with other functions. */
  withChanges(map: (changes: unknown) => unknown): Declared {
    return new Declared({ ...this.step, planned: undefined, changes: map(this.step.changes) })
  }

  /** A finding about the declaration at some keys of the step's changes. */
  finding(
    rule: string,
    keys: readonly string[],
    verdict: OpenApiFinding['verdict'],
    says: string,
  ): OpenApiFinding {
    const subject = (keys[0] === 'errors' ? keys : keys.slice(1)).join('.') || 'changes'
    const place = this.step.placeOf([String(this.step.name), ...keys])
    return {
      id: idOf(rule, subject),
      verdict,
      subject,
      message: `${subject} ${says}`,
      operations: [],
      ...fieldsOfPlace(place),
    }
  }
}
