import type { Schema } from './model.js'

/** What a schema calls itself. A `title` counts only on an object, since some generators give every field one. */
function ownNameOf({ raw, properties, name }: Schema): string | undefined {
  const own = raw.$id ?? (properties && raw.title)
  return name === undefined && typeof own === 'string' ? own : undefined
}

const fieldsOf = ({ properties }: Schema) => String([...(properties?.keys() ?? [])].sort())

/** The schemas that call themselves by a name. Where a component has that name, only those with its fields. */
export function findCopies(
  schemas: readonly Schema[],
  named: ReadonlyMap<string, Schema>,
): Map<string, Schema[]> {
  const copies = new Map<string, Schema[]>()
  for (const schema of schemas) {
    const name = ownNameOf(schema)
    const component = name === undefined ? undefined : named.get(name)
    if (name === undefined || (component && fieldsOf(component) !== fieldsOf(schema))) continue
    if (!copies.has(name)) copies.set(name, [])
    copies.get(name)?.push(schema)
  }
  return copies
}
