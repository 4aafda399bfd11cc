import { isRecord } from '../../options/checks.js'
import type { DocumentNode } from '../document/node.js'
import { type References, referenceIn } from '../document/references.js'
import type { Draft } from './keywords.js'

/**
 * What each `$dynamicAnchor` stands for on one way into a schema (JSON Schema 2020-12 §8.2.3.2). A generic schema,
 * such as a page of any items, is read once in each scope.
 */
export class Scope {
  readonly drafts = new Map<unknown, Draft>()
  readonly #anchors: ReadonlyMap<string, { node: DocumentNode; scope: Scope }>

  constructor(anchors: ReadonlyMap<string, { node: DocumentNode; scope: Scope }> = new Map()) {
    this.#anchors = anchors
  }

  /** The scope within a schema. The outermost schema that has an anchor decides what it means. */
  within(schema: DocumentNode): Scope {
    const { $defs, $dynamicAnchor } = isRecord(schema.value) ? schema.value : {}
    if (!isRecord($defs) && $dynamicAnchor === undefined) return this
    const anchors = new Map(this.#anchors)
    for (const node of [schema, ...Object.keys($defs ?? {}).map((name) => schema.get('$defs').get(name))]) {
      const { value: name } = node.get('$dynamicAnchor')
      if (typeof name === 'string' && !anchors.has(name)) anchors.set(name, { node, scope: this })
    }
    return anchors.size > this.#anchors.size ? new Scope(anchors) : this
  }

  /** The schema that a `$dynamicRef` means here, and the scope that it was found in. */
  find(reference: string): { node: DocumentNode; scope: Scope } | undefined {
    return this.#anchors.get(reference.slice(reference.indexOf('#') + 1))
  }
}

/** Whether a schema has a `$dynamicRef` in it, or in one that it refers to. */
export function isGeneric(schema: DocumentNode, references: References): boolean {
  const seen = new Set<unknown>()
  const nodes = [schema]
  for (const node of nodes) {
    if (typeof node.value !== 'object' || node.value === null || seen.has(node.value)) continue
    seen.add(node.value)
    if (node.get('$dynamicRef').exists) return true
    for (const key of Object.keys(node.value)) nodes.push(node.get(key))
    const reference = referenceIn(node)
    try {
      if (reference !== undefined) nodes.push(references.find(node, reference))
    } catch {
      // The reader reports it.
    }
  }
  return false
}
