import type { Direction, Plan } from '../../../versioning/run/plan.js'
import type { Discriminator, Schema } from '../../schema/model.js'
import { branchFor, type Choice } from '../choices.js'
import type { Shape } from '../shape.js'
import { formOf } from './form.js'

export interface Branch {
  readonly schema: Schema
  readonly shape: Shape
  readonly plan: Plan | undefined
}

/** Finds a branch by the value of one field. The field's name and values may themselves have changed. */
export class Tags {
  readonly tagged = new Set<Branch>()
  /** By the name and the value that a message has. */
  readonly #byName = new Map<string, Map<string, Branch>>()
  readonly #direction: Direction
  #default: Branch | undefined

  constructor(choice: Choice, branches: readonly Branch[], direction: Direction) {
    this.#direction = direction
    if (choice.discriminator) this.#readDiscriminator(choice, choice.discriminator, branches)
    else this.#findConstants(branches)
  }

  #readDiscriminator(choice: Choice, discriminator: Discriminator, branches: readonly Branch[]): void {
    const { propertyName, mapping, defaultMapping } = discriminator
    const bySchema = new Map<Schema | undefined, Branch>(branches.map((branch) => [branch.schema, branch]))
    this.#default = bySchema.get(defaultMapping)
    for (const [tag, named] of mapping) {
      const branch = bySchema.get(named) ?? bySchema.get(branchFor(choice, named))
      if (branch) this.#add(propertyName, tag, branch)
    }
  }

  #add(name: string, tag: string, branch: Branch): void {
    this.tagged.add(branch)
    const isOld = this.#direction === 'request'
    const renames = isOld ? branch.shape.edits.flatMap(({ renamed }) => renamed) : []
    const oldName = renames.find(({ from, to }) => from.length + to.length === 2 && to[0] === name)?.from[0]
    const values = isOld ? branch.shape.field(name).edits.flatMap((edits) => edits.values) : []
    for (const key of [oldName ?? name, name]) {
      const byTag = this.#byName.get(key) ?? new Map<string, Branch>()
      this.#byName.set(key, byTag)
      if (!byTag.has(tag)) byTag.set(tag, branch)
      for (const { old, current } of values) if (String(current[0]) === tag) byTag.set(String(old), branch)
    }
  }

  /** Most unions have no discriminator, but a field for which each branch lists values of its own. */
  #findConstants(branches: readonly Branch[]): void {
    const [first] = branches
    if (!first || branches.some(({ shape }) => shape.types.has('array'))) return
    for (const name of formOf(first.shape, this.#direction).fields.keys()) {
      const byTag = this.#branchesByValue(name, branches)
      if (!byTag) continue
      this.#byName.set(name, byTag)
      for (const branch of branches) if (!hasOtherValues(branch)) this.tagged.add(branch)
      return
    }
  }

  #branchesByValue(name: string, branches: readonly Branch[]): Map<string, Branch> | undefined {
    const byTag = new Map<string, Branch>()
    for (const branch of branches) {
      const field = formOf(branch.shape, this.#direction).fields.get(name)?.shape
      const values = field && formOf(field, this.#direction).values
      if (!values || [...values].some((value) => byTag.has(value))) return undefined
      for (const value of values) byTag.set(value, branch)
    }
    return byTag
  }

  branchOf(value: Record<string, unknown>): Branch | undefined {
    for (const [name, byTag] of this.#byName) {
      const tag = value[name]
      const branch = tag === undefined || typeof tag === 'object' ? undefined : byTag.get(String(tag))
      if (branch) return branch
    }
    return this.#default
  }
}

/** A tag says nothing of a value that is no object. */
const hasOtherValues = ({ shape }: Branch) =>
  [...shape.types].some((type) => type !== 'object' && type !== 'null')

/** Every name that a value of a shape may have in either version, whichever branches of its own unions it is. */
function namesIn(shape: Shape): Set<string> {
  const schemas = new Set(shape.parts)
  for (const choice of shape.choices) for (const branch of choice.branches) schemas.add(branch)
  for (const schema of schemas) {
    if (shape.parts.includes(schema)) continue
    const heirs = schema.discriminator?.mapping.values() ?? []
    for (const next of [...(schema.allOf ?? []), ...(schema.oneOf ?? []), ...(schema.anyOf ?? []), ...heirs])
      schemas.add(next)
  }
  const edits = [
    ...shape.edits,
    ...[...schemas].flatMap((schema) => shape.shapes.editsBySchema.get(schema) ?? []),
  ]
  return new Set([
    ...[...schemas].flatMap(({ properties, required = [] }) => [...(properties?.keys() ?? []), ...required]),
    ...edits.flatMap(({ renamed, removed }) => [
      ...renamed.map(({ from }) => String(from[0])),
      ...removed.map(({ name }) => name),
    ]),
  ])
}

/** The branches that are objects, and require a field which no other has. They need no comparison with the others. */
export function distinctBranches(branches: readonly Branch[], direction: Direction): Set<Branch> {
  const counts = new Map<string, number>()
  for (const { shape } of branches)
    for (const name of namesIn(shape)) counts.set(name, (counts.get(name) ?? 0) + 1)
  const hasOwnField = ({ shape }: Branch) =>
    [...formOf(shape, direction).fields].some(
      ([name, { isRequired }]) => isRequired && counts.get(name) === 1,
    )
  return new Set(branches.filter((branch) => !hasOtherValues(branch) && hasOwnField(branch)))
}
