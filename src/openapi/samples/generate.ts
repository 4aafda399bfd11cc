import type { Direction } from '../../versioning/run/plan.js'
import { fieldsOf, hasFlag } from '../compare/field.js'
import { openUnions, Side } from '../compare/side.js'
import { boundOf, type LimitKeyword } from '../schema/bounds.js'
import type { Schema } from '../schema/model.js'
import { enumOf, typesOf } from '../schema/parts.js'
import { patternWriter } from './pattern-text.js'
import type { Random } from './random.js'
import type { Preset } from './retyped-values.js'

// Past these, a sample gets only what is required, and then nothing more.
const OPTIONAL_VALUES = 300
const MOST_VALUES = 3000
const MOST_DEPTH = 40
const LONGEST_TEXT = 10_000
const LETTERS = [...'abcxyzABC0129 -_.é']
const FORMAT_EXAMPLES = new Map([
  ['time', '00:00:00Z'],
  ['duration', 'P1D'],
  ['email', 'someone@example.com'],
  ['hostname', 'example.com'],
  ['ipv4', '192.0.2.1'],
  ['ipv6', '2001:db8::1'],
  ['uri', 'https://example.com/'],
  ['url', 'https://example.com/'],
  ['uuid', '00000000-0000-4000-8000-000000000000'],
  ['byte', 'AA=='],
])

/** Makes values that most likely fit some schemas. A validator has the last word. */
export class Sampler {
  readonly #random: Random
  readonly #hidden: 'readOnly' | 'writeOnly'
  readonly #matters: (schema: Schema) => boolean
  readonly #presets: ReadonlyMap<Schema, Preset>
  readonly #writers = new Map<string, () => string>()
  #made = 0

  /** `matters` knows the schemas that are changed or lead to one. Samples have those more often. */
  constructor(
    random: Random,
    direction: Direction,
    matters: (schema: Schema) => boolean,
    presets: ReadonlyMap<Schema, Preset>,
  ) {
    this.#presets = presets
    this.#random = random
    this.#hidden = direction === 'request' ? 'readOnly' : 'writeOnly'
    this.#matters = matters
  }

  sample(schema: Schema): unknown {
    this.#made = 0
    return this.#value([schema], 0)
  }

  #size({ parts }: Side, kind: 'Length' | 'Items', usual: number): number {
    const [least = 0, most = 0] = ['min', 'max'].map(
      (end) => boundOf(parts, (end + kind) as LimitKeyword).value,
    )
    if (kind === 'Length' && most <= LONGEST_TEXT && this.#random.chance(0.1)) return most
    return Math.min(this.#random.between(least, Math.min(most, least + usual)), LONGEST_TEXT)
  }

  #number(side: Side, isWhole: boolean): number {
    const random = this.#random
    const [least = 0, most = 0] = (['minimum', 'maximum'] as const).map(
      (end) => boundOf(side.parts, end, isWhole).value,
    )
    const edges = [least, most, 0, 1, -1].filter(
      (edge) => Math.abs(edge) <= Number.MAX_SAFE_INTEGER && edge >= least && edge <= most,
    )
    if (edges.length > 0 && random.chance(0.3)) return random.pick(edges)
    const span = random.pick([10, 1000, 100_000])
    const from = Math.max(least, Math.min(most, span) - 2 * span)
    const value = from + random.next() * Math.min(most - from, 2 * span)
    const step = side.all('multipleOf')[0] ?? (isWhole ? 1 : random.pick([0.1, 0.01, 0.001]))
    return Number((Math.round(value / step) * step).toPrecision(15)) + 0
  }

  #text(side: Side): string {
    const random = this.#random
    const [pattern] = side.all('pattern')
    const [format = ''] = side.all('format')
    if (format === 'date' || format === 'date-time')
      return new Date(random.between(0, 2 ** 31) * 1000)
        .toISOString()
        .slice(0, format === 'date' ? 10 : undefined)
    if (pattern === undefined)
      return (
        FORMAT_EXAMPLES.get(format) ??
        Array.from({ length: this.#size(side, 'Length', 8) }, () => random.pick(LETTERS)).join('')
      )
    const write = this.#writers.get(pattern) ?? patternWriter(pattern, random)
    this.#writers.set(pattern, write)
    return write()
  }

  #object(side: Side, depth: number): unknown {
    const entries: [string, unknown][] = []
    const isChanged = side.parts.some((part) => this.#matters(part))
    const hasRoom = () => this.#made < OPTIONAL_VALUES
    for (const field of fieldsOf(side.schemas).values()) {
      const odds = (isChanged ? (field.schemas.some(this.#matters) ? 0.85 : 0.6) : 0.1) * 0.9 ** depth
      if (hasFlag(field, this.#hidden) || !(field.required || (hasRoom() && this.#random.chance(odds))))
        continue
      entries.push([field.name, this.#value(field.schemas, depth + 1)])
    }
    const others = side.all('additionalProperties')
    if (others.length > 0 && typesOf(others).size > 0 && hasRoom() && this.#random.chance(0.6))
      entries.push([`key${this.#random.between(1, 9)}`, this.#value(others, depth + 1)])
    for (const [pattern, schema] of side.all('patternProperties').flatMap((map) => [...map]))
      if (hasRoom() && this.#random.chance(0.6))
        entries.push([patternWriter(pattern, this.#random)(), this.#value([schema], depth + 1)])
    for (const { propertyName, mapping } of side.all('discriminator')) {
      const tags = [...mapping].filter(([, branch]) => side.parts.includes(branch))
      if (tags.length > 0) entries.push([propertyName, this.#random.pick(tags)[0]])
    }
    return Object.fromEntries(entries)
  }

  #value(schemas: readonly Schema[], depth: number): unknown {
    const random = this.#random
    if (++this.#made > MOST_VALUES || depth > MOST_DEPTH) return null
    const side = new Side(schemas)
    const types = [...side.types].filter((type) => type !== 'null')
    if (types.length === 0 || (side.types.has('null') && random.chance(0.15))) return null
    const preset = schemas[0] && this.#presets.get(schemas[0])
    if (preset) return preset(random)
    const heirs = side.all('discriminator').map(({ mapping }) => [...mapping.values()])
    const choice =
      openUnions(side.parts)[0] ??
      heirs.find((all) => all.length > 0 && !all.some((heir) => side.parts.includes(heir)))
    if (choice) return this.#value([...schemas, random.pick(choice)], depth)
    const listed = enumOf(schemas)
    if (listed) return random.pick(listed) ?? null
    const type = random.pick(types)
    if (type === 'object') return this.#object(side, depth)
    if (type === 'array') {
      const tuple = Math.max(0, ...side.all('prefixItems').map((list) => list.length))
      const length = Math.max(tuple, this.#size(side, 'Items', this.#made < OPTIONAL_VALUES ? 2 : 0))
      const itemsAt = (index: number) =>
        side.parts.flatMap((part) => part.prefixItems?.[index] ?? part.items ?? [])
      return Array.from({ length }, (_, index) => this.#value(itemsAt(index), depth + 1))
    }
    const examples = side.parts
      .flatMap(({ raw }) => [raw.example, raw.examples].flat())
      .filter((example) => typeof example === type)
    if (examples.length > 0 && random.chance(0.3)) return random.pick(examples)
    if (type === 'string') return this.#text(side)
    return type === 'boolean' ? random.chance(0.5) : this.#number(side, type === 'integer')
  }
}
