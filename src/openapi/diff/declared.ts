import { messageOf } from '../../text/quote.js'
import type { Change, Edits } from '../../versioning/declare/edits.js'
import { Locations } from '../changes/locations.js'
import { type OperationEdits, readOperationEdits, readSchemaEdits, sectionOf } from '../changes/model.js'
import { planOperations } from '../changes/operations.js'
import type { Declaration } from '../changes/step.js'
import type { Operation } from '../document/model.js'
import type { Place } from '../document/place.js'
import type { Schema } from '../schema/model.js'
import { fieldsOfPlace, idOf, type OpenApiFinding } from './finding.js'
import { statusChangeId } from './responses.js'

/** One declaration, and its keys in the old major's changes. */
interface Entry {
  readonly change: Change | string
  readonly keys: readonly string[]
}

function changesIn({ renamed, removed, added, values, converted, inner }: Edits): Change[] {
  const own = [...renamed, ...removed, ...added, ...values, ...(converted ? [converted] : [])]
  return [...own.map(({ change }) => change), ...[...inner.values()].flatMap(changesIn)]
}

/** The declared changes of one major, as the comparison applies them. */
export class Declared {
  readonly schemas = new Map<Schema, Edits>()
  readonly operations = new Map<Operation, OperationEdits>()
  readonly #entries: Entry[] = []
  readonly #declaration: Declaration
  readonly #placeOf: (keys: readonly string[]) => Place

  constructor(declaration: Declaration, placeOf: (keys: readonly string[]) => Place) {
    this.#declaration = declaration
    this.#placeOf = placeOf
    const { document, changes, major } = declaration
    for (const { name, given, option } of sectionOf(changes, 'schemas', major)) {
      const edits = readSchemaEdits(name, given, option)
      const schema = document.schemas.get(name)
      if (schema) this.schemas.set(schema, edits)
      for (const change of changesIn(edits))
        this.#entries.push({
          change,
          keys: ['schemas', name, ...change.id.slice(name.length + 1).split('.')],
        })
    }
    for (const { name, given, option } of sectionOf(changes, 'operations', major)) {
      const edits = readOperationEdits(given, option)
      const operation = new Locations(document, {}).named(name)
      if (operation) this.operations.set(operation, edits)
      for (const change of [edits.query, edits.headers].flatMap(changesIn))
        this.#entries.push({ change, keys: ['operations', name, ...change.id.split('.')] })
      for (const [status, old] of edits.statuses) {
        const change = statusChangeId(operation?.key ?? name, old, status)
        if (status !== old) this.#entries.push({ change, keys: ['operations', name, 'status', String(old)] })
      }
    }
  }

  finding(
    rule: string,
    keys: readonly string[],
    verdict: OpenApiFinding['verdict'],
    says: string,
  ): OpenApiFinding {
    const subject = keys.slice(1).join('.') || 'changes'
    const place = this.#placeOf([String(this.#declaration.major), ...keys])
    return {
      id: idOf(rule, subject),
      verdict,
      subject,
      message: `${subject} ${says}`,
      operations: [],
      ...fieldsOfPlace(place),
    }
  }

  unused(used: ReadonlySet<Change | string>): OpenApiFinding[] {
    return this.#entries
      .filter(({ change }) => !used.has(change))
      .map(({ keys }) =>
        this.finding(
          'declaration-unused',
          keys,
          'invalid',
          'is declared, but matches no difference between the documents.',
        ),
      )
  }

  /** Plans every operation as the server does at start-up, where a fault would keep it from starting. */
  fault(): OpenApiFinding | undefined {
    try {
      const planOf = planOperations(this.#declaration)
      for (const operation of this.#declaration.document.operations) planOf(operation)
      return undefined
    } catch (error) {
      const problem = messageOf(error).replace(/^compatible-with: (?:option )?/, '')
      const keys = /^\[changes\.\d+\.(.*?)\] /.exec(problem)?.[1]?.split('.') ?? []
      return this.finding(
        'changes-refused',
        keys,
        'invalid',
        `would keep the server from starting: ${problem}`,
      )
    }
  }
}
