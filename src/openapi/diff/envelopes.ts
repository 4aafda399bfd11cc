import type { BodyEdits } from '../../versioning/declare/read-body.js'
import type { Comparison } from '../compare/comparison.js'
import { declare, fieldSite, type Site, show } from '../compare/difference.js'
import { type Field, fieldsOf } from '../compare/field.js'
import { likeness } from '../compare/likeness.js'
import { Side } from '../compare/side.js'
import type { Place } from '../document/place.js'
import type { Schema } from '../schema/model.js'

export interface Bodies {
  readonly old: readonly Schema[]
  readonly now: readonly Schema[]
}

/** What is under a path, and the fields that stand beside the way there. */
function open(
  schemas: readonly Schema[],
  path: readonly string[],
): { inside: readonly Schema[]; beside: Field[] } | undefined {
  const beside: Field[] = []
  let inside = schemas
  for (const step of path) {
    const fields = fieldsOf(inside)
    const field = fields.get(step)
    if (!field) return undefined
    beside.push(...[...fields.values()].filter((other) => other !== field))
    inside = field.schemas
  }
  return { inside, beside }
}

// In a larger object, a few renamed fields do not decide whether it is the same.
const MOST_RELATED = 5

/** Tells whether a schema likely describes what `other` does: they have one name, or mostly the same fields. */
function likenessTo(other: readonly Schema[]): (one: readonly Schema[]) => boolean {
  const [b, others] = [new Side(other), fieldsOf(other)]
  const isShared = (name: string) =>
    others.has(name) ||
    (others.size <= MOST_RELATED && [...others.keys()].some((own) => likeness(name, own) > 0))
  return (one) => {
    const [a, fields] = [new Side(one), fieldsOf(one)]
    if (a.parts.some(({ name }) => b.has(name))) return true
    if (a.partWith('items') && b.partWith('items')) return true
    return [...fields.keys()].filter(isShared).length * 2 >= Math.max(fields.size, others.size, 1)
  }
}

/** The one field of a body that holds what the other version has as its whole body. */
function likelyEnvelope(outer: readonly Schema[], inner: readonly Schema[]): string | undefined {
  const isAlike = likenessTo(inner)
  const holders = [...fieldsOf(outer).values()].filter(({ schemas }) => isAlike(schemas))
  return holders.length === 1 ? holders[0]?.name : undefined
}

/** Where a body has likely gained or lost an envelope, that is what its breaks suggest. */
export function suggestEnvelope(body: Comparison, site: Site): void {
  const { old, now } = body.input
  // Where a schema's own changes move its fields, the body keeps its place.
  if (body.edits.length > 0 || !site.declaredAt || likenessTo(now)(old)) return
  const wrapped = likelyEnvelope(now, old)
  const name = wrapped ?? likelyEnvelope(old, now)
  if (name === undefined) return
  const word = wrapped === undefined ? 'unwrapped' : 'wrapped'
  const cause = `it is likely that the body ${WORDS[word].says} ${show(name)}`
  body.context.explore(body, 1)
  body.suggest(() => true, cause, declare(site, word, name.replaceAll('.', '\\.')))
}

const WORDS = {
  wrapped: { side: 'now', says: 'is now under', beside: 'added' },
  unwrapped: { side: 'old', says: 'is no longer under', beside: 'removed' },
} as const

/** The conversion makes or drops an envelope whole, so what else an envelope has is not sent, or not read. */
function noteBeside(root: Comparison, site: Site, word: keyof typeof WORDS, field: Field): void {
  const isLost = word === 'unwrapped' || (root.isRequest && field.required)
  root.note({
    rule: `property-${WORDS[word].beside}`,
    effect: isLost ? 'breaking' : 'allowed',
    site: fieldSite({ label: site.label, path: [] }, field.name),
    place: field.place,
    says: `was ${WORDS[word].beside} with its envelope`,
    hint: 'Declare [renamed] for the fields in place of the envelope, or a [converted] function for the whole body.',
  })
}

/** Notes the envelopes that are declared, and returns what is inside them. */
export function openEnvelopes(
  root: Comparison,
  site: Site,
  place: Place,
  bodies: Bodies,
  declared: BodyEdits | undefined,
): Bodies {
  const inside = { ...bodies }
  for (const word of ['wrapped', 'unwrapped'] as const) {
    const { side, says } = WORDS[word]
    const envelope = declared?.[word]
    if (!envelope) continue
    const { path } = envelope
    const opened = open(bodies[side], path)
    const name = path.join('.')
    const at = { rule: `body-${word}`, site, place }
    if (!opened) {
      // An answer that lacks the envelope cannot be converted, unless the document only fails to describe it.
      if (fieldsOf(bodies[side]).size > 0 || new Side(bodies[side]).partWith('items'))
        root.note({
          ...at,
          effect: 'breaking',
          says: `is declared as ${word}, but the ${side === 'old' ? 'old' : 'current'} document has no ${show(name)} there`,
        })
      continue
    }
    inside[side] = opened.inside
    root.used.add(envelope.change)
    root.note({ ...at, effect: 'covered', says: `${says} ${show(name)}` })
    for (const field of opened.beside) noteBeside(root, site, word, field)
  }
  return inside
}
