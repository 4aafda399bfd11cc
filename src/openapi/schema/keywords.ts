import type { DocumentNode } from '../document/node.js'
import { readSunset } from '../document/sunset.js'
import {
  FLAG_KEYWORDS,
  JSON_TYPES,
  type JsonType,
  LIST_KEYWORDS,
  MAP_KEYWORDS,
  NUMBER_KEYWORDS,
  SCHEMA_KEYWORDS,
  type Schema,
  TEXT_KEYWORDS,
} from './model.js'
import { compilePattern } from './pattern.js'

export type Draft = { -readonly [Keyword in keyof Schema]: Schema[Keyword] }
type Read = (node: DocumentNode) => Schema
type KeywordReader = (node: DocumentNode, read: Read) => unknown

function readType(node: DocumentNode): JsonType[] | undefined {
  const types: JsonType[] = []
  for (const item of Array.isArray(node.value) ? node.items() : [node]) {
    // YAML reads an unquoted null in a list of types as no string.
    const type = JSON_TYPES.find((name) => name === String(item.value).toLowerCase())
    if (!type) return item.value === 'file' ? ['string'] : item.expected('a type of JSON Schema', false)
    types.push(type)
  }
  return types
}

const readList = (node: DocumentNode) =>
  Array.isArray(node.value) ? node.value : node.expected('a list', false)
const readNames = (node: DocumentNode) => readList(node)?.map(String)

function readPattern(node: DocumentNode): string | undefined {
  const pattern = node.text()
  if (pattern !== undefined && !compilePattern(pattern))
    node.fail('JavaScript cannot read this pattern, so it is compared as text only', false)
  return pattern
}

const each = (keywords: readonly string[], reader: KeywordReader) =>
  keywords.map((keyword) => [keyword, reader] as const)

const READERS = new Map<string, KeywordReader>([
  ...each(NUMBER_KEYWORDS, (node) => (typeof node.value === 'boolean' ? undefined : node.number())),
  ...each(TEXT_KEYWORDS, (node) => node.text()),
  ...each(FLAG_KEYWORDS, (node) => node.flag()),
  ...each(SCHEMA_KEYWORDS, (node, read) => (Array.isArray(node.value) ? undefined : read(node))),
  ...each(LIST_KEYWORDS, (node, read) => node.items().map(read)),
  ...each(MAP_KEYWORDS, (node, read) => new Map(node.entries().map(([key, item]) => [key, read(item)]))),
  ['type', readType],
  ['enum', readList],
  ['required', readNames],
  ['pattern', readPattern],
  ['dependentRequired', (node) => new Map(node.entries().map(([key, item]) => [key, readNames(item) ?? []]))],
])

/** Whether a keyword says anything about values, as a description does not. */
export const isKeyword = (key: string) =>
  READERS.has(key) || ['const', 'default', 'discriminator', 'x-nullable', 'x-sunset'].includes(key)

/** Spellings of OpenAPI 3.0 and of older drafts of JSON Schema. */
function readOldSpellings(node: DocumentNode, schema: Draft, read: Read): void {
  const { raw } = schema
  for (const [exclusive, inclusive] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (raw[exclusive] !== true) continue
    schema[exclusive] = schema[inclusive]
    schema[inclusive] = undefined
  }
  if (raw['x-nullable'] === true) schema.nullable = true
  if (Array.isArray(raw.items)) {
    schema.prefixItems = node.get('items').items().map(read)
    if (raw.additionalItems !== undefined) schema.items = read(node.get('additionalItems'))
  }
  if (raw.dependencies === undefined) return
  for (const [name, item] of node.get('dependencies').entries()) {
    if (Array.isArray(item.value))
      schema.dependentRequired = new Map(schema.dependentRequired).set(name, item.value.map(String))
    else schema.dependentSchemas = new Map(schema.dependentSchemas).set(name, read(item))
  }
}

/** Fills a schema in from its node, all but its reference and its discriminator. */
export function readKeywords(node: DocumentNode, schema: Draft, read: Read): void {
  const { raw } = schema
  for (const keyword of Object.keys(raw)) {
    const reader = raw[keyword] === null || raw[keyword] === undefined ? undefined : READERS.get(keyword)
    const value = reader?.(node.get(keyword), read)
    if (value !== undefined) (schema as unknown as Record<string, unknown>)[keyword] = value
  }
  if (raw.type === null) schema.type = ['null']
  if (raw.const !== undefined) schema.enum = [raw.const]
  if (raw.default !== undefined) schema.default = raw.default
  if (raw['x-sunset'] !== undefined) schema.sunset = readSunset(node)
  readOldSpellings(node, schema, read)
}
