import { admits } from '../schema/admits.js'
import { boundOf } from '../schema/bounds.js'
import type { Schema } from '../schema/model.js'
import { type Declaration, declare, fieldSite, pathOf, show } from './difference.js'
import { type Field, type FieldSets, fieldsOf } from './field.js'
import { likeness, pairUp } from './likeness.js'
import { Side } from './side.js'

function shapeOf({ schemas }: Field): string {
  const side = new Side(schemas)
  return `${[...side.types].filter((type) => type !== 'null')} ${side.all('name')} ${side.all('format')}`
}

/** Which of the fields that went are likely among those that came, under another name. */
function likelyRenames(gone: readonly Field[], come: readonly Field[]): Map<Field, Field> {
  if (gone.length === 0 || come.length === 0) return new Map()
  const shapes = new Map([...gone, ...come].map((field) => [field, shapeOf(field)]))
  const peers = (among: readonly Field[], field: Field) =>
    among.filter((other) => shapes.get(other) === shapes.get(field))
  return pairUp(gone, come, (old, now) => {
    const name = likeness(old.name, now.name)
    if (shapes.get(old) !== shapes.get(now)) return name >= 0.6 ? name : 0
    const isSameText = old.description !== undefined && old.description === now.description
    const isSameNeed = old.required === now.required
    const sameNeed = (among: readonly Field[]) =>
      peers(among, old).filter(({ required }) => required === old.required)
    const isOnlyChoice = isSameNeed && sameNeed(gone).length === 1 && sameNeed(come).length === 1
    const isLikely = isSameText || isOnlyChoice || name >= 0.5 || (isSameNeed && old.required)
    return isLikely ? 1 + name + Number(isSameText) + Number(isSameNeed) / 2 : 0
  })
}

/** A likely rename, as one of its two findings tells it. */
export interface Guess {
  readonly says: string
  readonly declaration: Declaration | undefined
}

export function guessRenames(
  sets: FieldSets,
  gone: readonly Field[],
  come: readonly Field[],
): Map<Field, Guess> {
  const guesses = new Map<Field, Guess>()
  function guess(from: Field, to: Field, path: readonly string[]): void {
    const holder = sets.siteOf(undefined, to)
    const declaration = declare(
      fieldSite(holder, from.name),
      'renamed',
      pathOf(path.reduce(fieldSite, holder)),
    )
    guesses.set(from, { says: `; it was likely renamed to ${show(path.join('.'))}`, declaration })
    guesses.set(to, {
      says: `; it is likely ${path.length > 1 ? 'the new place' : 'the new name'} of ${show(from.name)}`,
      declaration,
    })
  }
  // A field of the same name within a new object is a surer guess than any other.
  for (const from of sets.noun === 'property' ? gone : []) {
    const to = come.find(({ schemas }) => fieldsOf(schemas).has(from.name))
    if (to) guess(from, to, [to.name, from.name])
  }
  const left = (fields: readonly Field[]) => fields.filter((field) => !guesses.has(field))
  for (const [from, to] of likelyRenames(left(gone), left(come))) guess(from, to, [to.name])
  return guesses
}

/** A value that fits, to stand in a declaration until its author picks one. */
export function placeholderFor(schemas: readonly Schema[], depth = 0): unknown {
  const side = new Side(schemas)
  const required = depth > 5 ? [] : [...fieldsOf(schemas).values()].filter((field) => field.required)
  const least = (keyword: 'minimum' | 'minLength') => boundOf(side.parts, keyword, true).value
  const candidates = [
    ...side.all('default'),
    ...(side.values ?? []),
    ...(side.partWith('format') && side.types.has('string')
      ? []
      : ['x'.repeat(Math.min(least('minLength'), 100))]),
    0,
    least('minimum'),
    false,
    [],
    Object.fromEntries(required.map((field) => [field.name, placeholderFor(field.schemas, depth + 1)])),
    ...side.parts.flatMap(({ raw }) => [raw.example, ...(Array.isArray(raw.examples) ? raw.examples : [])]),
    null,
  ]
  const fitting = candidates.filter((value) => value !== undefined && value !== -Infinity)
  return (
    fitting.find((value) => admits(schemas, value)) ?? FORMAT_EXAMPLES.get(side.all('format')[0] ?? '') ?? ''
  )
}

export const FORMAT_EXAMPLES = new Map([
  ['date', '1970-01-01'],
  ['date-time', '1970-01-01T00:00:00Z'],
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
