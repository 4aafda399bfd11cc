import type { Place, Unresolved } from '../document/place.js'

export type JsonType = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object'

export const JSON_TYPES: readonly JsonType[] = [
  'null',
  'boolean',
  'integer',
  'number',
  'string',
  'array',
  'object',
]

export const NUMBER_KEYWORDS = [
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'minContains',
  'maxContains',
  'minProperties',
  'maxProperties',
] as const
export const TEXT_KEYWORDS = ['format', 'pattern', 'contentMediaType', 'contentEncoding'] as const
export const FLAG_KEYWORDS = ['nullable', 'readOnly', 'writeOnly', 'deprecated', 'uniqueItems'] as const
export const SCHEMA_KEYWORDS = [
  'items',
  'contains',
  'unevaluatedItems',
  'additionalProperties',
  'unevaluatedProperties',
  'propertyNames',
  'contentSchema',
  'not',
  'if',
  'then',
  'else',
] as const
export const LIST_KEYWORDS = ['allOf', 'oneOf', 'anyOf', 'prefixItems'] as const
export const MAP_KEYWORDS = ['properties', 'patternProperties', 'dependentSchemas'] as const

const HOLDERS = new Set<string>([...SCHEMA_KEYWORDS, ...LIST_KEYWORDS, ...MAP_KEYWORDS, 'discriminator'])
export const holdsSchemas = (keyword: string) => HOLDERS.has(keyword)

type Fields<Names extends readonly string[], Value> = { readonly [Name in Names[number]]?: Value }

export interface Discriminator {
  readonly propertyName: string
  /** Also has each named branch, or each named heir through `allOf`, that the document leaves implicit. */
  readonly mapping: ReadonlyMap<string, Schema>
  readonly defaultMapping: Schema | undefined
}

/**
 * A schema in one spelling, whichever version of OpenAPI it came from. A reference is the schema that it names,
 * and one with keywords beside it is an `allOf` of one. `true` has no keywords, `false` has an empty `type`,
 * `const` is an `enum` of one, a union of constants is an `enum`, and exclusive bounds are numbers. `nullable` admits null, whatever else is said.
 */
export interface Schema
  extends Fields<typeof NUMBER_KEYWORDS, number>,
    Fields<typeof TEXT_KEYWORDS, string>,
    Fields<typeof FLAG_KEYWORDS, boolean>,
    Fields<typeof SCHEMA_KEYWORDS, Schema>,
    Fields<typeof LIST_KEYWORDS, readonly Schema[]>,
    Fields<typeof MAP_KEYWORDS, ReadonlyMap<string, Schema>> {
  /** Its key in the document's `schemas`. */
  readonly name?: string
  readonly type?: readonly JsonType[]
  readonly enum?: readonly unknown[]
  readonly default?: unknown
  readonly required?: readonly string[]
  readonly dependentRequired?: ReadonlyMap<string, readonly string[]>
  readonly discriminator?: Discriminator
  /** From `x-sunset`. */
  readonly sunset?: Date
  /** Set where its reference leads nowhere, so that it says less than its author meant. */
  readonly unresolved?: Unresolved
  /** The object as written, for its description, examples and `x-` fields. */
  readonly raw: Readonly<Record<string, unknown>>
  readonly place: Place
}
