import { isRecord } from '../../options/checks.js'
import { LIST_KEYWORDS, MAP_KEYWORDS, SCHEMA_KEYWORDS } from '../schema/model.js'
import { outsideName } from '../schema/reader.js'
import type { DocumentNode } from './node.js'
import { toPointer } from './place.js'
import { type References, referenceIn } from './references.js'

/** What a value is: a schema, several, an object of OpenAPI, several by name, a discriminator's, or mere data. */
type Kind = 'schema' | 'schemas' | 'object' | 'objects' | 'discriminator' | 'mapping' | 'data'

const all = (keys: readonly string[], kind: Kind) => keys.map((key) => [key, kind] as const)
const IN_SCHEMA = new Map([
  ...all([...SCHEMA_KEYWORDS, 'additionalItems'], 'schema'),
  ...all([...LIST_KEYWORDS, ...MAP_KEYWORDS, '$defs', 'definitions', 'dependencies'], 'schemas'),
  ...all(['discriminator'], 'discriminator'),
])
const IN_OBJECT = new Map([
  ...all(['schema', 'itemSchema'], 'schema'),
  ...all(['schemas', 'definitions'], 'schemas'),
  ...all(['responses', 'headers', 'parameters', 'examples', 'content', 'webhooks', 'x-webhooks'], 'objects'),
  ...all(['example', 'value', 'dataValue', 'default', 'enum'], 'data'),
])

function kindOf(parent: Kind, key: string): Kind {
  if (parent === 'schema') return IN_SCHEMA.get(key) ?? (/^\d+$/.test(key) ? 'schema' : 'data')
  if (parent === 'object') return IN_OBJECT.get(key) ?? (key.startsWith('x-') ? 'data' : 'object')
  if (parent === 'discriminator') return key === 'mapping' ? 'mapping' : 'data'
  return parent === 'schemas' ? 'schema' : parent === 'objects' ? 'object' : parent
}

/** A document in one piece, and where each schema that came from another file was. */
export interface Bundle {
  readonly value: Record<string, unknown>
  readonly origins: ReadonlyMap<string, DocumentNode>
}

/** A copy of a document that needs no other file. Schemas from one go under `home`, and the rest is written in. */
export function bundle(references: References, home: readonly string[]): Bundle {
  const { root } = references
  const homeNode = home.reduce((node, key) => node.get(key), root)
  const schemas = new Map(homeNode.entries())
  const names = new Map<unknown, string>()
  for (const [name, node] of schemas) {
    const reference = referenceIn(node)
    const isOutside = reference !== undefined && !reference.startsWith('#')
    const target =
      (isOutside && Object.keys(node.record()).length === 1 && references.step(node, reference)) || node
    if (names.has(target.value)) continue
    schemas.set(name, target)
    names.set(target.value, name)
  }

  function referTo(target: DocumentNode): string {
    let name = names.get(target.value)
    if (name === undefined) {
      const wanted = outsideName(target).replace(/[^\w.-]/g, '_')
      name = wanted
      for (let count = 2; schemas.has(name); count++) name = `${wanted}${count}`
      names.set(target.value, name)
      schemas.set(name, target)
    }
    return `#${toPointer([...home, name])}`
  }

  // Whoever takes a bundle rewrites its paths, so nothing may point into them.
  const stays = (from: DocumentNode, reference: string) =>
    from.source === root.source && /^#(?!\/paths\/)/.test(reference)

  function address(from: DocumentNode, reference: string, fatal: boolean): string {
    if (stays(from, reference)) return reference
    const target = references.step(from, reference, fatal)
    return target ? referTo(target) : reference
  }

  const open = new Set<unknown>()
  function copy(node: DocumentNode, kind: Kind, isDefinition = false): unknown {
    const { value } = node
    if (kind === 'mapping' && typeof value === 'string' && /[#/]|\.(?:json|ya?ml)$/.test(value))
      return address(node, value, false)
    if (typeof value !== 'object' || value === null || kind === 'data') return value
    // An object that was built by a program, or with YAML's aliases, may hold itself.
    if (kind === 'schema' && !isDefinition && (open.has(value) || names.has(value)))
      return { $ref: referTo(node) }
    if (open.has(value)) return node.fail('this holds itself, so it cannot be written out')
    const reference = referenceIn(node)

    open.add(value)
    const target =
      reference !== undefined &&
      kind !== 'schema' &&
      !stays(node, reference) &&
      references.step(node, reference)
    const members = Object.keys(value)
      .filter((key) => !(target && key === '$ref'))
      .map((key) => [key, value === homeNode.value ? null : copy(node.get(key), kindOf(kind, key))] as const)
      .filter(([key]) => (value as Record<string, unknown>)[key] !== undefined)
    const result = { ...(target ? (copy(target, kind) as object) : {}), ...Object.fromEntries(members) }
    open.delete(value)
    if (reference !== undefined && kind === 'schema') result.$ref = address(node, reference, true)
    return Array.isArray(value) ? Object.values(result) : result
  }

  const value = copy(root, 'object') as Record<string, unknown>
  const written: [string, unknown][] = []
  for (const [name, node] of schemas) written.push([name, copy(node, 'schema', true)])
  if (written.length > 0) {
    const [first = '', second] = home
    const named = Object.fromEntries(written)
    value[first] = second ? { ...(isRecord(value[first]) ? value[first] : {}), [second]: named } : named
  }
  return { value, origins: schemas }
}
