import type { DocumentNode } from './node.js'

// A relative `$id` needs some base. Only identifiers are compared with it, so it need not be the file's own.
const DEFAULT_BASE = 'https://document.invalid/a/b/c/d/'

/** A schema's `$id`, or the `$self` of an OpenAPI 3.2 document. In draft 7, an `$id` such as `#book` is an anchor. */
function idOf(node: DocumentNode): string | undefined {
  const { value } = node.get(node.parent || !node.get('$self').exists ? '$id' : '$self')
  return typeof value === 'string' && !value.startsWith('#') ? value.replace(/#$/, '') : undefined
}

/** The nearest schema around a node whose `$id` is the base of its references (JSON Schema 2020-12 §8.2.1). */
export function resourceOf(start: DocumentNode | undefined): DocumentNode | undefined {
  let node = start
  while (node && idOf(node) === undefined) node = node.parent
  return node
}

/** The absolute form of an address that is written at a node. */
export function resolveId(at: DocumentNode | undefined, address: string): string {
  const resource = resourceOf(at)
  const base = resource ? resolveId(resource.parent, idOf(resource) as string) : DEFAULT_BASE
  return URL.canParse(address, base) ? new URL(address, base).href : address
}

/** The nodes that name themselves: by their `$id`, both resolved and as written, or by `#` and their anchor. */
export function findIdentified(top: DocumentNode): Map<string, DocumentNode> {
  const identified = new Map<string, DocumentNode>()
  // The walk is breadth first, so a component wins over a copy of it that a generator wrote in place.
  const add = (id: string, node: DocumentNode) => identified.has(id) || identified.set(id, node)
  const seen = new Set<unknown>()
  const nodes = [top]
  for (const node of nodes) {
    if (typeof node.value !== 'object' || node.value === null || seen.has(node.value)) continue
    seen.add(node.value)
    for (const [key, value] of Object.entries(node.value)) {
      if (typeof value !== 'string') nodes.push(node.get(key))
      else if (key === '$anchor' || key === '$dynamicAnchor') add(`#${value}`, node)
      else if (key === '$id' && value.startsWith('#')) add(value, node)
    }
    const id = idOf(node)
    if (id === undefined) continue
    add(resolveId(node.parent, id), node)
    add(id, node)
  }
  return identified
}
