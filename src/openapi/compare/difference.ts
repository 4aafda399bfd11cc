import { excerpt, quote } from '../../text/quote.js'
import type { Direction } from '../../versioning/run/plan.js'
import type { Place } from '../document/place.js'

/** What a difference does to the values that are allowed, or its verdict where the direction does not matter. */
export type Effect = 'narrows' | 'widens' | 'breaking' | 'unclear' | 'allowed' | 'covered'

/** What a difference is about. */
export interface Site {
  /** Such as `Book.author` or `GET /books query.size`. */
  readonly label: string
  /** The keys under which its changes are declared, where they can be. */
  readonly declaredAt?: readonly string[] | undefined
  /** The fields that lead from there to it. */
  readonly path: readonly string[]
}

/** A part of one major's changes. */
export type Declaration = Readonly<Record<string, unknown>>

/** For each declared function, the schemas that it has passed to `context.convert`. */
export type SeenCalls = ReadonlyMap<unknown, ReadonlySet<string>>

export interface Note {
  readonly rule: string
  readonly effect: Effect
  readonly site: Site
  readonly place: Place
  /** Goes on from the site's label. */
  readonly says: string
  /** Tells it from others of its rule and site. */
  readonly detail?: string
  /** What a client does now. */
  readonly advice?: string | undefined
  readonly declaration?: Declaration | undefined
  /** What the author has to decide, or why no declaration can cover it. */
  readonly hint?: string | undefined
  /** Only a function could cover it. */
  readonly needsFunction?: boolean
  /** The conversion hides or overwrites a whole field, or which value it has, so a client cannot send it back. */
  readonly loses?: 'field' | 'value' | undefined
  /** For a doubt about a function: whether running it, or having seen it run, shows that there is no cause. */
  readonly isRefuted?: ((seen: SeenCalls) => boolean) | undefined
  /** Another label under which it can be accepted. */
  readonly alias?: string | undefined
  /** The label that the site has in the current version, where a declaration gives it another. */
  readonly becomes?: string | undefined
}

export interface Difference extends Note {
  readonly direction: Direction
  readonly verdict: 'breaking' | 'unclear' | 'allowed' | 'covered'
}

/** The one rule: requests may only widen, and responses only narrow. */
export function verdictOf(effect: Effect, direction: Direction): Difference['verdict'] {
  if (effect !== 'narrows' && effect !== 'widens') return effect
  return (effect === 'narrows') === (direction === 'request') ? 'breaking' : 'allowed'
}

export const schemaSite = (name: string): Site => ({ label: name, declaredAt: ['schemas', name], path: [] })

export const fieldSite = ({ label, declaredAt, path }: Site, name: string): Site => ({
  label: `${label}.${name}`,
  declaredAt,
  path: [...path, name],
})

/** A site that no declaration's path leads to. */
export const innerSite = ({ label }: Site, suffix: string): Site => ({ label: label + suffix, path: [] })

/** The path of a site as a declaration spells it. */
export function pathOf({ declaredAt, path }: Site): string {
  const isFlat = declaredAt?.[0] === 'operations' && ['query', 'headers'].includes(declaredAt[2] ?? '')
  return path.map((step) => (isFlat ? step : step.replaceAll('.', '\\.'))).join('.')
}

export function declare(site: Site, kind: string, value: unknown): Declaration | undefined {
  const entry = { [kind]: site.path.length > 0 ? { [pathOf(site)]: value } : value }
  return site.declaredAt?.reduceRight<Declaration>((inner, key) => ({ [key]: inner }), entry)
}

export const spell = (value: unknown) => (typeof value === 'string' ? value : String(JSON.stringify(value)))
export const show = (value: unknown) => quote(spell(value))
export const showAll = (values: Iterable<unknown>) => `[${excerpt([...values].map(spell).join(', '), 300)}]`
