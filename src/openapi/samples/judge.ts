import type { Ajv2020, ErrorObject } from 'ajv/dist/2020.js'
import type { Direction } from '../../versioning/plan.js'
import { fieldsOf, hasFlag } from '../compare/field.js'
import { importPeer } from '../peer.js'
import {
  LIST_KEYWORDS,
  MAP_KEYWORDS,
  NUMBER_KEYWORDS,
  SCHEMA_KEYWORDS,
  type Schema,
} from '../schema/model.js'
import { compilePattern } from '../schema/pattern.js'

/** One of Ajv's complaints, with the schema that it comes from. */
export interface Fault {
  readonly error: ErrorObject
  readonly schema: Schema | undefined
}

/** Validates values of one direction against the schemas of any document. */
export class Judge {
  readonly #ajv: Ajv2020
  readonly #hidden: 'readOnly' | 'writeOnly'
  readonly #ids = new Map<Schema, string>()
  readonly #origins = new Map<unknown, Schema>()

  constructor(ajv: Ajv2020, direction: Direction) {
    this.#ajv = ajv
    this.#hidden = direction === 'request' ? 'readOnly' : 'writeOnly'
  }

  #toJson(schema: Schema, refer: (inner: Schema) => object): object | boolean {
    if (schema.type?.length === 0 || schema.enum?.length === 0) return false
    const json: Record<string, unknown> = {}
    for (const keyword of [...NUMBER_KEYWORDS, 'type', 'enum', 'format', 'pattern', 'uniqueItems'] as const)
      if (schema[keyword] !== undefined) json[keyword] = schema[keyword]
    for (const keyword of SCHEMA_KEYWORDS) if (schema[keyword]) json[keyword] = refer(schema[keyword])
    for (const keyword of LIST_KEYWORDS)
      if (schema[keyword]?.length) json[keyword] = schema[keyword].map(refer)
    for (const keyword of MAP_KEYWORDS)
      if (schema[keyword])
        json[keyword] = Object.fromEntries([...schema[keyword]].map(([name, inner]) => [name, refer(inner)]))
    if (schema.additionalProperties?.type?.length === 0) json.additionalProperties = false
    if (schema.dependentRequired) json.dependentRequired = Object.fromEntries(schema.dependentRequired)
    const fields = schema.required && [...fieldsOf([schema]).values()]
    if (fields)
      json.required = schema.required?.filter(
        (name) => !fields.some((field) => field.name === name && hasFlag(field, this.#hidden)),
      )
    // The branches of real documents overlap, and their tags or their servers tell them apart.
    if (json.oneOf) json.allOf = [...((json.allOf ?? []) as object[]), { anyOf: json.oneOf }]
    delete json.oneOf
    this.#origins.set(json, schema)
    return schema.nullable ? { if: { type: 'null' }, else: json } : json
  }

  #idOf(start: Schema): string {
    const waiting: Schema[] = []
    const idOf = (schema: Schema) => {
      if (!this.#ids.has(schema)) waiting.push(schema)
      this.#ids.set(schema, this.#ids.get(schema) ?? `schema${this.#ids.size}`)
      return this.#ids.get(schema) as string
    }
    const id = idOf(start)
    for (const schema of waiting)
      this.#ajv.addSchema(
        this.#toJson(schema, (inner) => ({ $ref: idOf(inner) })),
        idOf(schema),
      )
    return id
  }

  faultsOf(schema: Schema, value: unknown): Fault[] {
    if (this.#ajv.validate(this.#idOf(schema), value)) return []
    const errors = this.#ajv.errors?.filter(({ keyword }) => keyword !== 'if') ?? []
    return errors.map((error) => ({ error, schema: this.#origins.get(error.parentSchema) }))
  }
}

/** Both packages are CommonJS, whose default export comes wrapped once more in an ES module. */
const unwrap = <Export>(module: { default: unknown }) =>
  ((module.default as { default?: unknown }).default ?? module.default) as Export

export async function createJudges(): Promise<Record<Direction, Judge>> {
  const Ajv = unwrap<typeof Ajv2020>(
    await importPeer('ajv', 'testing with samples', () => import('ajv/dist/2020.js')),
  )
  const addFormats = unwrap<(ajv: Ajv2020) => void>(
    await importPeer('ajv-formats', 'testing with samples', () => import('ajv-formats')),
  )
  const regExp = Object.assign((pattern: string) => compilePattern(pattern) ?? /(?:)/, { code: 'RegExp' })
  function judgeOf(direction: Direction): Judge {
    const reporting = { allErrors: true, verbose: true, logger: false } as const
    const ajv = new Ajv({
      ...reporting,
      strict: false,
      validateSchema: false,
      ownProperties: true,
      multipleOfPrecision: 9,
      code: { regExp },
    })
    addFormats(ajv)
    return new Judge(ajv, direction)
  }
  return { request: judgeOf('request'), response: judgeOf('response') }
}
