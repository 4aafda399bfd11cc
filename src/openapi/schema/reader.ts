import { parse } from 'node:path'
import { isRecord } from '../../options/checks.js'
import type { DocumentNode } from '../document/node.js'
import { type References, referenceIn } from '../document/references.js'
import { findCopies } from './copies.js'
import { isGeneric, Scope } from './generics.js'
import { readIdioms } from './idioms.js'
import { type Draft, isKeyword, readKeywords } from './keywords.js'
import { holdsSchemas, type Schema } from './model.js'
import { partsOf } from './parts.js'

/** What a schema in another file goes by: its key there, or the file's name. */
export const outsideName = (node: DocumentNode) => node.keys.at(-1) ?? parse(node.source.file).name

/** The named schemas that include each schema through `allOf`. */
function heirsByParent(named: Iterable<Schema>): Map<Schema, Schema[]> {
  const heirs = new Map<Schema, Schema[]>()
  for (const heir of named) {
    for (const parent of partsOf(heir).filter((part) => part !== heir && part.discriminator)) {
      if (!heirs.has(parent)) heirs.set(parent, [])
      heirs.get(parent)?.push(heir)
    }
  }
  return heirs
}

/** Makes one Schema of each schema in a document, however many places refer to it. */
export class SchemaReader {
  readonly named = new Map<string, Schema>()
  /** Known once `finish` has run. */
  copies = new Map<string, Schema[]>()
  readonly #references: References
  readonly #top = new Scope()
  // A queue, since references can lead deeper than the stack goes.
  readonly #unread: [DocumentNode, Draft, Scope][] = []
  readonly #outside = new Map<Draft, string>()

  constructor(references: References) {
    this.#references = references
    const components = references.root.get('components').get('schemas').entries()
    // Another name for a component is a schema of its own, so that a change to it leaves the original alone.
    const isAlias = (node: DocumentNode) => /^#\/components\/schemas\/[^/]+$/.test(referenceIn(node) ?? '')
    for (const [, node] of components)
      if (referenceIn(node) === undefined || (isAlias(node) && references.follow(node)))
        this.#draft(node, this.#top)
    // @fastify/swagger numbers its components anew in each release, and puts a schema's own name in its title.
    const keys = new Set(components.map(([key]) => key))
    for (const [key, node] of components) {
      const title = /^def-\d+$/.test(key) ? node.get('title').text() : undefined
      if (title !== undefined && !keys.has(title) && !this.named.has(title))
        this.#name(this.#draft(node, this.#top), title)
    }
    for (const [name, node] of components)
      this.#name(this.#top.drafts.get(node.value) ?? this.read(node), name)
  }

  #name(schema: Draft, name: string): void {
    schema.name ??= name
    this.named.set(name, schema)
  }

  #draft(node: DocumentNode, within: Scope, isInline = false): Draft {
    const { value } = node
    if (!isRecord(value)) {
      if (node.exists && typeof value !== 'boolean') node.expected('a schema')
      return value === false ? { raw: {}, place: node, type: [] } : { raw: {}, place: node }
    }
    const scope = within === this.#top || isGeneric(node, this.#references) ? within : this.#top
    const known = scope.drafts.get(value)
    // A program or a YAML alias may put one `{ type: 'string' }` in many places, and each is a place of its own.
    const isOwnPlace = isInline && known?.name === undefined && !Object.keys(value).some(holdsSchemas)
    if (known && !isOwnPlace) return known
    const schema = { raw: value, place: node }
    if (!known) scope.drafts.set(value, schema)
    this.#unread.push([node, schema, scope])
    return schema
  }

  /** The schema is filled in by `finish`. */
  read(start: DocumentNode, scope = this.#top): Schema {
    if (referenceIn(start) === undefined) return this.#draft(start, scope, true)
    const isBare = (node: DocumentNode) =>
      !this.#top.drafts.has(node.value) &&
      !node.get('$defs').exists &&
      !Object.keys(node.record()).some(isKeyword)
    const target = this.#references.follow(start, isBare)
    if (target) return this.#target(target, start, scope)
    return { raw: {}, place: start, unresolved: this.#references.unresolved.get(start.value) }
  }

  #target(node: DocumentNode, from: DocumentNode, scope: Scope): Schema {
    const schema = this.#draft(node, scope)
    if (node.source !== this.#references.root.source && node.value !== from.value)
      this.#outside.set(schema, outsideName(node))
    return schema
  }

  #referredTo(from: DocumentNode, reference: string, fatal: boolean, scope = this.#top): Schema | undefined {
    const node = this.#references.step(from, reference, fatal)
    return (
      node && (referenceIn(node) === undefined ? this.#target(node, from, scope) : this.read(node, scope))
    )
  }

  /** A reference with keywords beside it becomes the first part of an `allOf`. */
  #readReference(node: DocumentNode, schema: Draft, scope: Scope): void {
    const { $ref, $dynamicRef } = schema.raw
    const reference = $ref ?? $dynamicRef
    if (typeof reference !== 'string') return
    const anchor = $ref === undefined ? scope.find(reference) : undefined
    const target = anchor
      ? this.#draft(anchor.node, anchor.scope)
      : this.#referredTo(node, reference, true, scope)
    if (target) schema.allOf = [target, ...(schema.allOf ?? [])]
    else schema.unresolved = this.#references.unresolved.get(node.value)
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

  /** A branch or an heir that a discriminator's mapping leaves out goes by its name. */
  #completeMappings(schemas: readonly Schema[]): void {
    const discriminated = schemas.filter(({ discriminator }) => discriminator)
    const heirs = heirsByParent(discriminated.length > 0 ? this.named.values() : [])
    for (const schema of discriminated) {
      const mapping = schema.discriminator?.mapping as Map<string, Schema>
      const mapped = new Set(mapping.values())
      for (const branch of schema.oneOf ?? schema.anyOf ?? heirs.get(schema) ?? [])
        if (branch.name !== undefined && !mapped.has(branch) && !mapping.has(branch.name))
          mapping.set(branch.name, branch)
    }
  }

  finish(): void {
    for (const [node, schema, outer] of this.#unread) {
      const scope = outer.within(node)
      readKeywords(node, schema, (inner) => this.read(inner, scope))
      this.#readReference(node, schema, scope)
      if (schema.raw.discriminator) schema.discriminator = this.#readDiscriminator(node.get('discriminator'))
    }
    for (const [schema, name] of this.#outside)
      if (schema.name === undefined && !this.named.has(name)) this.#name(schema, name)
    const schemas = this.#unread.map(([, schema]) => schema)
    readIdioms(schemas)
    this.#completeMappings(schemas)
    this.copies = findCopies(schemas, this.named)
    for (const [node, schema, scope] of this.#unread) {
      const name = scope === this.#top ? undefined : this.#top.drafts.get(node.value)?.name
      if (name !== undefined) this.copies.set(name, [...(this.copies.get(name) ?? []), schema])
    }
  }
}
