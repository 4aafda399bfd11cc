import { isDeepStrictEqual } from 'node:util'
import { holdsSchemas, type Schema } from '../schema/model.js'
import { subschemasOf } from '../schema/parts.js'
import { unmodelledIn } from './unmodelled.js'

interface Pair {
  readonly old: Schema
  readonly now: Schema
  readonly holders: Pair[]
  differs: boolean
}

const UNSAID = new Set(['raw', 'place', 'name'])

/** What is left of a keyword's value without the schemas in it. */
function outline(value: unknown): unknown {
  if (value instanceof Map) return [...value.keys()]
  if (Array.isArray(value)) return value.length
  const { propertyName, mapping, defaultMapping } = (value ?? {}) as NonNullable<Schema['discriminator']>
  return mapping ? [propertyName, outline(mapping), !defaultMapping] : value !== undefined
}

/** What the comparison reads from a schema as it is written. */
const besideModel = (schema: Schema) => [schema.raw['x-extensible-enum'], unmodelledIn(schema)]

function lookAlike(old: Schema, now: Schema): boolean {
  if (old.unresolved ?? now.unresolved) return false
  const agreeOn = (key: string) => {
    const [one, other] = [old[key as keyof Schema], now[key as keyof Schema]]
    if (one === other || UNSAID.has(key)) return true
    return holdsSchemas(key) ? isDeepStrictEqual(outline(one), outline(other)) : isDeepStrictEqual(one, other)
  }
  return (
    Object.keys(old).every(agreeOn) &&
    Object.keys(now).every((key) => key in old || agreeOn(key)) &&
    isDeepStrictEqual(besideModel(old), besideModel(now))
  )
}

/** Knows which schemas are written alike all the way down. Most are, and those need no comparison. */
export class Sameness {
  readonly #pairs = new Map<Schema, Pair[]>()
  readonly #isDeclared: (now: Schema) => boolean

  /** A schema with declared changes is never the same. */
  constructor(isDeclared: (now: Schema) => boolean) {
    this.#isDeclared = isDeclared
  }

  #pair(old: Schema, now: Schema, fresh: Pair[]): Pair {
    const pairs = this.#pairs.get(old) ?? []
    const known = pairs.find((pair) => pair.now === now)
    if (known) return known
    const pair = { old, now, holders: [], differs: this.#isDeclared(now) || !lookAlike(old, now) }
    this.#pairs.set(old, [...pairs, pair])
    if (!pair.differs) fresh.push(pair)
    return pair
  }

  has(old: Schema, now: Schema): boolean {
    const fresh: Pair[] = []
    const start = this.#pair(old, now, fresh)
    const differing: Pair[] = []
    for (const pair of fresh) {
      const counterparts = subschemasOf(pair.now)
      for (const [index, schema] of subschemasOf(pair.old).entries()) {
        const inner = this.#pair(schema, counterparts[index] as Schema, fresh)
        if (inner.differs) differing.push(pair)
        else inner.holders.push(pair)
      }
    }
    for (const pair of differing) {
      if (!pair.differs) for (const holder of pair.holders) differing.push(holder)
      pair.differs = true
    }
    return !start.differs
  }
}
