import { list } from '../text/quote.js'
import { type Change, harmful, harmless } from './change.js'
import type { SpecParameter, SpecParameters } from './model.js'
import { allowedValuesOf, queryTypeOf, queryTypesOf } from './parameter-types.js'

function stillTakes(now: SpecParameter, name: string): boolean {
  const old = queryTypeOf(name)
  return queryTypesOf(now).some((type) => {
    if ([old, 'string', 'list'].includes(type)) return true
    // Older specs say `number` for whole numbers too, and later ones only name them more closely.
    return (type === 'number' && old === 'integer') || (type === 'integer' && name === 'number')
  })
}

// Elasticsearch reads an option in any case, and its specs change theirs between releases.
const folded = (value: unknown) => String(value).toLowerCase()

export function* parameterChanges(label: string, old: SpecParameter, now: SpecParameter): Generator<Change> {
  const harm = (message: string) => harmful(`${label} ${message}`, old.deprecated)
  if (!(old.types.length > 0 ? old.types : ['string']).every((name) => stillTakes(now, name))) {
    yield harm(`changed its type from ${list(old.types)} to ${list(now.types)}`)
  }
  const allowed = allowedValuesOf(now)?.map(folded)
  const taken = old.options ?? (old.types.join() === 'boolean' ? ['true', 'false'] : ['any other value'])
  const lost = taken.filter((value) => !allowed?.includes(folded(value)))
  if (allowed && lost.length > 0) yield harm(`no longer takes ${list(lost)}`)
  else if (allowed && old.types.includes('list') && !now.types.includes('list'))
    yield harm('no longer takes a list')
  else if (allowed && taken.some((value) => !allowedValuesOf(now)?.includes(value)))
    yield harmless(`${label} spells its options in another case`)
  const spell = allowed ? folded : String
  if (old.default !== undefined && now.default !== undefined && spell(old.default) !== spell(now.default)) {
    yield harm(`changed its default from [${old.default}] to [${now.default}]`)
  }
  if (now.deprecated && !old.deprecated) yield harmless(`${label} was deprecated`)
}

export function* queryChanges(
  old: SpecParameters,
  now: SpecParameters,
  elsewhere?: SpecParameters,
): Generator<Change> {
  for (const [name, before] of old) {
    const label = `parameter [${name}]`
    const after = now.get(name) ?? elsewhere?.get(name)
    if (!after) yield harmful(`${label} was removed`, before.deprecated)
    else {
      if (after.required && !before.required) yield harmful(`${label} became required`)
      yield* parameterChanges(label, before, after)
    }
  }
  for (const [name, { required }] of now) {
    if (old.has(name)) continue
    yield required
      ? harmful(`required parameter [${name}] was added`)
      : harmless(`parameter [${name}] was added`)
  }
}
