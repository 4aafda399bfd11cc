import type { Edits, Rename } from '../../versioning/declare/edits.js'
import { isSamePath, type Path } from '../../versioning/declare/field-path.js'
import type { ParameterEdits } from '../../versioning/declare/read-operation.js'
import type { Direction } from '../../versioning/run/plan.js'
import type { Operation, Parameter } from '../document/model.js'
import { packedFunctions, packingOf } from './packed.js'
import type { Planner } from './planner.js'
import type { Shape } from './shape.js'

export type Planners = Readonly<Record<Direction, Planner>>
export type Section = 'query' | 'headers'
export const SECTIONS: readonly Section[] = ['query', 'headers']

/** A schema may hold itself, so the names of a `deepObject` are worked out only this far down. qs stops there too. */
const MAX_BRACKETS = 5
const MAX_NAMES = 2000

export function parametersOf({ parameters, responses }: Operation, section: Section): Parameter[] {
  if (section === 'query') return parameters.filter((parameter) => parameter.in === 'query')
  const answered = [...responses.values()].flatMap(({ headers }) => [...headers.values()])
  return [...parameters.filter((parameter) => parameter.in === 'header'), ...answered]
}

type Speller = (path: Path) => string

/** Gives the name that a field of an object has in the query string, where it has one of its own. */
export function spellerOf({ name, style, explode, mediaType, in: location }: Parameter): Speller | undefined {
  if (location !== 'query' || mediaType) return undefined
  const withBrackets = ([first = '', ...rest]: Path) => first + rest.map((step) => `[${step}]`).join('')
  if (style === 'deepObject') return (path) => withBrackets([name, ...path])
  return explode ? withBrackets : undefined
}

/** What the operation declares for a parameter comes before what its schema does. */
function inheritValues(root: Edits, name: string, shape: Shape): void {
  const shapes = shape.variants.flatMap((variant) =>
    variant.parts.some((part) => part.items) ? variant.item().variants : variant,
  )
  const all = [...new Set(shapes.flatMap(({ edits }) => edits))]
  const inherited = all.filter(
    ({ values, converted, retyped, fieldNames }) => values.length > 0 || (converted ?? retyped ?? fieldNames),
  )
  if (inherited.length === 0 || root.inner.has(name)) return
  const own = root.at([name])
  for (const { values, converted, retyped, fieldNames } of inherited) {
    own.values.push(...values)
    own.converted ??= converted
    own.retyped ??= retyped
    own.fieldNames ??= fieldNames
  }
}

/** A field of an object in the query string: its path in each version, and the rename that makes them differ. */
interface Field {
  readonly shape: Shape
  readonly path: Path
  readonly oldPath: Path
  readonly rename?: Rename | undefined
  /** The renames that were declared further up, with the current and the old path of their object. */
  readonly above: readonly { rename: Rename; path: Path; oldPath: Path }[]
}

const fieldNamesOf = ({ variants }: Shape) =>
  new Set(variants.flatMap(({ properties }) => [...properties.keys()]))

function fieldsWithin({ shape, path, oldPath, rename, above }: Field): Field[] {
  const own = shape.edits.flatMap(({ renamed }) => renamed).map((each) => ({ rename: each, path, oldPath }))
  const renames = [...own, ...above]
  return [...fieldNamesOf(shape)].map((name) => {
    const inner = [...path, name]
    const found = renames.find((each) => isSamePath([...each.path, ...each.rename.to], inner))
    return {
      shape: shape.at([name]),
      path: inner,
      oldPath: found ? [...found.oldPath, ...found.rename.from] : [...oldPath, name],
      rename: found?.rename ?? rename,
      above: renames,
    }
  })
}

/** Each field of such an object is a parameter of its own, so its changes become those of parameters. */
function inheritFields(
  root: Edits,
  parameter: Parameter,
  shape: Shape,
  spell: Speller,
  planner: Planner,
): void {
  const fields: Field[] = [{ shape, path: [], oldPath: [], above: [] }]
  for (const field of fields) {
    const { path, oldPath, rename } = field
    // The items of a list may each come as `tags[]`.
    const ends = path.length === 0 ? [] : field.shape.types.has('array') ? ['', '[]'] : ['']
    for (const end of ends) inheritValues(root, spell(path) + end, field.shape)
    for (const end of rename ? ends : [])
      root.renamed.push({ ...(rename as Rename), from: [spell(oldPath) + end], to: [spell(path) + end] })
    const isFilled = path.length === 0 && parameter.required
    for (const { removed, added, defaults } of field.shape.edits) {
      root.removed.push(...removed.map((edit) => ({ ...edit, name: spell([...oldPath, edit.name]) })))
      if (!isFilled) continue
      root.added.push(...added.map((edit) => ({ ...edit, name: spell([edit.name]) })))
      root.defaults.push(...defaults.map((edit) => ({ ...edit, name: spell([edit.name]) })))
    }
    const mayDiffer = rename !== undefined || field.above.length > 0 || planner.mayChange(field.shape)
    if (mayDiffer && path.length < MAX_BRACKETS && fields.length < MAX_NAMES)
      fields.push(...fieldsWithin(field))
  }
}

function inherit(root: Edits, name: string, parameter: Parameter, { request, response }: Planners): void {
  const shape = request.shapes.of(parameter.schema ? [parameter.schema] : [])
  if (!request.mayChange(shape) && !response.mayChange(shape)) return
  const packing = packingOf(parameter, fieldNamesOf(shape).size > 0)
  if (packing && !root.inner.has(name)) {
    const plans = { request: request.planFor(shape), response: response.planFor(shape) }
    if (plans.request || plans.response)
      root.at([name]).converted = packedFunctions(parameter.name, packing, plans)
  }
  if (packing || parameter.mediaType) return
  inheritValues(root, name, shape)
  const spell = spellerOf(parameter)
  if (spell) inheritFields(root, parameter, shape, spell, request)
}

/** Adds the changes of the schemas that an operation's parameters and headers have. */
export function inheritSchemaEdits(operation: Operation, edits: ParameterEdits, planners: Planners): void {
  for (const parameter of parametersOf(operation, 'query'))
    inherit(edits.query, parameter.name, parameter, planners)
  for (const header of parametersOf(operation, 'headers'))
    inherit(edits.headers, header.name.toLowerCase(), header, planners)
}
