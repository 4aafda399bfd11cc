import type { Ajv2020, ErrorObject } from 'ajv/dist/2020.js'
import type { Direction } from '../../versioning/run/plan.js'
import type { Schema } from '../schema/model.js'
import { toJsonSchema } from './json-schema.js'

/** One of Ajv's complaints, with the schema that it comes from. */
export interface Fault {
  readonly error: ErrorObject
  readonly schema: Schema | undefined
}

/** The keywords whose schemas apply to the value itself, and not to one within it. */
const IN_PLACE = ['allOf', 'oneOf', 'anyOf', 'not', 'if', 'then', 'else', 'dependentSchemas']

/**
 * Validates values of one direction against the schemas of any document. A value within another is validated
 * through a keyword of our own, which remembers its answers: with `$ref`, each branch of a union would validate
 * it again, at every depth. That also leaves uncompiled whatever no sample has.
 */
export class Validator {
  readonly #ajv: Ajv2020
  readonly #hidden: 'readOnly' | 'writeOnly'
  readonly #schemas: Schema[] = []
  readonly #numbers = new Map<Schema, number>()
  readonly #added = new Set<Schema>()
  readonly #origins = new Map<unknown, Schema>()
  readonly #answers = new WeakMap<object, Map<Schema, ErrorObject[]>>()

  constructor(ajv: Ajv2020, direction: Direction) {
    this.#ajv = ajv
    this.#hidden = direction === 'request' ? 'readOnly' : 'writeOnly'
    ajv.addKeyword({
      keyword: 'within',
      errors: false,
      validate: (number: number, value: unknown) => this.fits(this.#schemas[number] as Schema, value),
    })
  }

  #numberOf(schema: Schema): number {
    const number = this.#numbers.get(schema) ?? this.#schemas.push(schema) - 1
    this.#numbers.set(schema, number)
    return number
  }

  #add(schema: Schema): string {
    const id = `schema${this.#numberOf(schema)}`
    if (this.#added.has(schema)) return id
    this.#added.add(schema)
    const json = toJsonSchema(schema, this.#hidden, (inner, keyword) =>
      IN_PLACE.includes(keyword) ? { $ref: this.#add(inner) } : { within: this.#numberOf(inner) },
    )
    this.#origins.set(json, schema)
    this.#ajv.addSchema(schema.nullable ? { if: { type: 'null' }, else: json } : json, id)
    return id
  }

  #errorsOf(schema: Schema, value: unknown): ErrorObject[] {
    const isObject = typeof value === 'object' && value !== null
    const answers = (isObject && this.#answers.get(value)) || new Map<Schema, ErrorObject[]>()
    if (isObject) this.#answers.set(value, answers)
    const errors =
      answers.get(schema) ?? (this.#ajv.validate(this.#add(schema), value) ? [] : (this.#ajv.errors ?? []))
    answers.set(schema, errors)
    return errors
  }

  fits(schema: Schema, value: unknown): boolean {
    return this.#errorsOf(schema, value).length === 0
  }

  faultsOf(schema: Schema, value: unknown, path = '', seen = new Set<string>()): Fault[] {
    const key = `${this.#numberOf(schema)} ${path}`
    if (seen.has(key)) return []
    seen.add(key)
    return this.#errorsOf(schema, value).flatMap((error) => {
      const instancePath = path + error.instancePath
      if (error.keyword === 'within')
        return this.faultsOf(this.#schemas[error.schema as number] as Schema, error.data, instancePath, seen)
      return error.keyword === 'if'
        ? []
        : { error: { ...error, instancePath }, schema: this.#origins.get(error.parentSchema) }
    })
  }
}
