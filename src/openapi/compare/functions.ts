import type { Edits, Functions } from '../../versioning/declare/edits.js'
import type { Direction } from '../../versioning/run/plan.js'
import { planOfEdits } from '../../versioning/run/plan-edits.js'
import type { Schema } from '../schema/model.js'
import { subschemasOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { type Site, show } from './difference.js'
import { compareNull } from './types.js'

const MOST_TOLD = 5

/** What differs within a value, as words that go on from its label. */
function summaryOf(within: readonly Comparison[], { label }: Site): string {
  const differences = within.flatMap((comparison) => comparison.differences)
  const own = differences.filter(({ site }) => site.label === label).map(({ says }) => says)
  if (own.length > 0) return [...new Set(own)].join(', and ')
  const inner = [...new Set(differences.map(({ site, says }) => `${show(site.label)} ${says}`))]
  const more = inner.length > MOST_TOLD ? `; and ${inner.length - MOST_TOLD} more` : ''
  return `has another form: ${inner.slice(0, MOST_TOLD).join('; ')}${more}`
}

const doesAnything = (edits: Edits, direction: Direction) => planOfEdits(edits, direction) !== undefined

/** The outermost changed schemas in a value, each with the names of itself and of the schemas around it. */
function changedWithin({ now, context, input }: Comparison, functions: Functions): Map<string, string[]> {
  const changed = new Map<string, string[]>()
  const reached = new Map<Schema, string[]>(now.schemas.map((schema) => [schema, []]))
  for (const [schema, around] of reached) {
    const name = context.declaredNameOf(schema)
    const names = (name ?? schema.name) === undefined ? around : [...around, String(name ?? schema.name)]
    const edits = context.editsOf(schema).filter(({ converted }) => converted !== functions)
    if (name !== undefined && edits.some((own) => doesAnything(own, input.direction)))
      changed.set(name, names)
    else for (const inner of subschemasOf(schema)) if (!reached.has(inner)) reached.set(inner, names)
  }
  return changed
}

/** A function takes its value over, so the changes declared within it apply only if the function asks for them. */
function noteHidden(comparison: Comparison, functions: Functions): void {
  const convert = functions[comparison.input.direction]
  const source = String(convert)
  const isAskedFor = (name: string) =>
    /\bconvert\b/.test(source) && [...`'"\``].some((mark) => source.includes(mark + name + mark))
  for (const [name, schemas] of changedWithin(comparison, functions)) {
    if (schemas.some(isAskedFor)) continue
    comparison.note({
      ...comparison.at(undefined, undefined),
      rule: 'function-hides',
      detail: name,
      effect: 'unclear',
      says: `is taken over by a function, so the changes of ${show(name)} are not applied within it`,
      hint: `Call context.convert(${JSON.stringify(name)}, value) in the function, or accept this if it does that work itself.`,
      isRefuted: (seen) => schemas.some((schema) => seen.get(convert)?.has(schema)),
    })
  }
}

/** A function stands for all that differs within its value. It is not called for null. */
export function coverByFunction(comparison: Comparison): boolean {
  const { input, context, edits, now } = comparison
  const functions = edits.find((edit) => edit.converted?.[input.direction])?.converted
  if (!functions || input.ignoresFunction) return false
  // A schema's function that a list holds is for each item.
  const isOwn = now.parts.some((part) =>
    context.editsOf(part).some(({ converted }) => converted === functions),
  )
  if (functions.isForItems && !isOwn && now.partWith('items')) return false
  compareNull(comparison)
  noteHidden(comparison, functions)
  const within = context.explore(context.comparisonFor({ ...input, ignoresFunction: true }))
  if (within.every(({ differences }) => differences.length === 0)) return true
  comparison.used.add(functions.change)
  const { site, place } = comparison.at(undefined, undefined)
  comparison.note({ rule: 'converted', effect: 'covered', site, place, says: summaryOf(within, site) })
  return true
}
