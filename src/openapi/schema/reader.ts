import { parse } from 'node:path'
import { isRecord } from '../../options/checks.js'
import type { DocumentNode } from '../document/node.js'
import { type References, referenceIn } from '../document/references.js'
import { type Draft, isKeyword, readKeywords } from './keywords.js'
import { holdsSchemas, type Schema } from './model.js'
import { partsOf } from './parts.js'

/** What a schema in another file goes by: its key there, or the file's name. */
export const outsideName = (node: DocumentNode) => node.keys.at(-1) ?? parse(node.source.file).name

/** Makes one Schema of each schema in a document, however many places refer to it. */
export class SchemaReader {
  readonly named = new Map<string, Schema>()
  readonly #references: References
  readonly #known = new Map<unknown, Draft>()
  // A queue, since references can lead deeper than the stack goes.
  readonly #unread: [DocumentNode, Draft][] = []
  readonly #outside = new Map<Draft, string>()

  constructor(references: References) {
    this.#references = references
    const components = references.root.get('components').get('schemas').entries()
    // Another name for a component is a schema of its own, so that a change to it leaves the original alone.
    const isAlias = (node: DocumentNode) => /^#\/components\/schemas\/[^/]+$/.test(referenceIn(node) ?? '')
    for (const [, node] of components)
      if (referenceIn(node) === undefined || (isAlias(node) && references.follow(node))) this.#draft(node)
    for (const [name, node] of components) this.#name(this.#known.get(node.value) ?? this.read(node), name)
  }

  #name(schema: Draft, name: string): void {
    schema.name ??= name
    this.named.set(name, schema)
  }

  #draft(node: DocumentNode, isInline = false): Draft {
    const { value } = node
    if (!isRecord(value)) {
      if (node.exists && typeof value !== 'boolean') node.expected('a schema')
      return value === false ? { raw: {}, place: node, type: [] } : { raw: {}, place: node }
    }
    const known = this.#known.get(value)
    // A program or a YAML alias may put one `{ type: 'string' }` in many places, and each is a place of its own.
    if (known && !(isInline && known.name === undefined && !Object.keys(value).some(holdsSchemas)))
      return known
    const schema = { raw: value, place: node }
    if (!known) this.#known.set(value, schema)
    this.#unread.push([node, schema])
    return schema
  }

  /** The schema is filled in by `finish`. */
  readonly read = (start: DocumentNode): Schema => {
    if (referenceIn(start) === undefined) return this.#draft(start, true)
    const isBare = (node: DocumentNode) =>
      !this.#known.has(node.value) && !Object.keys(node.record()).some(isKeyword)
    return this.#target(this.#references.follow(start, isBare), start)
  }

  #target(node: DocumentNode | undefined, from: DocumentNode): Schema {
    if (!node) return { raw: {}, place: from }
    const schema = this.#draft(node)
    if (node.source !== this.#references.root.source && node.value !== from.value)
      this.#outside.set(schema, outsideName(node))
    return schema
  }

  #referredTo(from: DocumentNode, reference: string, fatal: boolean): Schema | undefined {
    const node = this.#references.step(from, reference, fatal)
    return node && (referenceIn(node) === undefined ? this.#target(node, from) : this.read(node))
  }

  #readDiscriminator(node: DocumentNode): Schema['discriminator'] {
    const propertyName = typeof node.value === 'string' ? node.value : node.get('propertyName').text()
    if (propertyName === undefined) return node.expected('a propertyName', false)
    const find = (item: DocumentNode) => {
      const name = item.text()
      if (name === undefined) return undefined
      const isName = !/[#/]|\.(?:json|ya?ml)$/.test(name)
      return (
        this.named.get(name) ?? this.#referredTo(item, isName ? `#/components/schemas/${name}` : name, false)
      )
    }
    const mapping = new Map<string, Schema>()
    for (const [value, item] of node.get('mapping').entries()) {
      const schema = find(item)
      if (schema) mapping.set(value, schema)
    }
    return { propertyName, mapping, defaultMapping: find(node.get('defaultMapping')) }
  }

  #mapImplicitly(schema: Schema, mapping: Map<string, Schema>): void {
    const mapped = new Set(mapping.values())
    const isHeir = (other: Schema) => other !== schema && other.allOf && partsOf(other).includes(schema)
    for (const branch of schema.oneOf ?? schema.anyOf ?? [...this.named.values()].filter(isHeir))
      if (branch.name !== undefined && !mapped.has(branch) && !mapping.has(branch.name))
        mapping.set(branch.name, branch)
  }

  finish(): void {
    for (const [node, schema] of this.#unread) {
      readKeywords(node, schema, this.read)
      const reference = schema.raw.$ref ?? schema.raw.$dynamicRef
      const target = typeof reference === 'string' && this.#referredTo(node, reference, true)
      if (target) schema.allOf = [target, ...(schema.allOf ?? [])]
      if (schema.raw.discriminator) schema.discriminator = this.#readDiscriminator(node.get('discriminator'))
    }
    for (const [schema, name] of this.#outside)
      if (schema.name === undefined && !this.named.has(name)) this.#name(schema, name)
    for (const [, schema] of this.#unread)
      if (schema.discriminator)
        this.#mapImplicitly(schema, schema.discriminator.mapping as Map<string, Schema>)
  }
}
