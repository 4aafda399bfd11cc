import type { Direction, Plan } from '../../versioning/run/plan.js'
import type { Schema } from '../schema/model.js'
import { branchFor, type Choice } from './choices.js'
import type { Shape } from './shape.js'

export interface Branch {
  readonly schema: Schema
  readonly shape: Shape
  readonly plan: Plan | undefined
}

/** Finds a branch by its discriminator, whose name and values may themselves have changed. */
export class Tags {
  readonly tagged = new Set<Branch>()
  /** By the name and the value that a message has. */
  readonly #byName = new Map<string, Map<string, Branch>>()
  readonly #default: Branch | undefined

  constructor(choice: Choice, branches: readonly Branch[], direction: Direction) {
    if (!choice.discriminator) return
    const { propertyName, mapping, defaultMapping } = choice.discriminator
    this.#default = branches.find(({ schema }) => schema === defaultMapping)
    for (const [tag, named] of mapping) {
      const meant = branchFor(choice, named)
      const branch = branches.find(({ schema }) => schema === meant)
      if (branch) this.#add(propertyName, tag, branch, direction === 'request')
    }
  }

  #add(name: string, tag: string, branch: Branch, isOld: boolean): void {
    this.tagged.add(branch)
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

  branchOf(value: Record<string, unknown>): Branch | undefined {
    for (const [name, byTag] of this.#byName) {
      const branch = typeof value[name] === 'object' ? undefined : byTag.get(String(value[name]))
      if (branch) return branch
    }
    return this.#default
  }
}
