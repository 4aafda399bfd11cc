import { admits } from './admits.js'
import type { Draft } from './keywords.js'
import type { Schema } from './model.js'

// Generators write some things in ways that JSON Schema reads otherwise, or in several ways. Each function here
// gives one of them the spelling that says what was meant.

const keywordsOf = ({ raw, place, ...keywords }: Schema) =>
  Object.entries(keywords).flatMap(([keyword, value]) => (value === undefined ? [] : keyword))

const hasOnly = (schema: Schema, ...keywords: string[]) =>
  keywordsOf(schema).every((key) => keywords.includes(key))

/** OpenAPI 3.0 has no type for null, so a union gets the branch `{ nullable: true }`. */
function readNullBranches({ oneOf = [], anyOf = [] }: Draft): void {
  for (const branches of [oneOf, anyOf].filter(({ length }) => length > 1))
    for (const branch of branches as Draft[])
      if (branch.nullable && hasOnly(branch, 'nullable')) branch.type = ['null']
}

/** zod-to-openapi makes a named schema nullable by adding a part to it, although `allOf` cannot widen. */
function readNullablePart(schema: Draft): void {
  const inline = schema.allOf?.filter(({ name }) => name === undefined) ?? []
  const [part] = inline
  if (!part || inline.length > 1 || schema.allOf?.length === 1 || schema.type) return
  if (!part.nullable && !part.type?.includes('null')) return
  schema.nullable = true
  if (!hasOnly(part, 'nullable', 'type')) return
  schema.allOf = schema.allOf?.filter((other) => other !== part)
  schema.type = part.type
}

/** zod and TypeBox write `false` as `{ not: {} }`. */
function readNever(schema: Draft): void {
  if (!schema.not || !hasOnly(schema.not)) return
  schema.type = []
  schema.not = undefined
}

/** TypeBox and tsoa write an enum as a union of constants. */
function readUnionOfConstants(schema: Draft): void {
  for (const keyword of ['anyOf', 'oneOf'] as const) {
    const branches = schema[keyword]
    if (!branches?.some((branch) => branch.enum) || schema.enum) continue
    const values = branches.map(constantsOf)
    if (values.includes(undefined)) continue
    const all = values.flat()
    // A value that two branches of a oneOf have is refused.
    if (keyword === 'oneOf' && new Set(all).size < all.length) continue
    schema.enum = [...new Set(all)]
    schema[keyword] = undefined
    const types = branches.map(({ type }) => type)
    const hasNull = all.includes(null) ? (['null'] as const) : []
    if (!types.includes(undefined))
      schema.type ??= [...new Set([...types.flatMap((type) => type ?? []), ...hasNull])]
  }
}

function constantsOf(branch: Schema): readonly unknown[] | undefined {
  if (!hasOnly(branch, 'type', 'enum', 'nullable')) return undefined
  if (String(branch.type) === 'null' && !branch.enum) return [null]
  const fitsType = (value: unknown) => typeof value !== 'object' && admits([branch], value)
  if (!branch.enum?.every((value) => value === null || fitsType(value))) return undefined
  const values = branch.enum.filter((value) => value !== null)
  return admits([branch], null) ? [...values, null] : values
}

/** Every keyword of every schema must have been read. */
export function readIdioms(schemas: readonly Draft[]): void {
  for (const schema of schemas) readNever(schema)
  for (const schema of schemas) readNullBranches(schema)
  for (const schema of schemas) readNullablePart(schema)
  for (const schema of schemas.toReversed()) readUnionOfConstants(schema)
}
