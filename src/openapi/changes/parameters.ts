import type { Edits } from '../../versioning/declare/edits.js'
import type { Operation, Parameter } from '../document/model.js'
import { propertiesOf } from '../schema/parts.js'
import type { OperationChanges, OperationEdits } from './model.js'
import { declaredNames, unknownName } from './names.js'
import { packedConverters } from './packed.js'
import type { SchemaPlans } from './schema-plans.js'
import type { Shape } from './shape.js'

export type Section = 'query' | 'headers'

export function parametersOf({ parameters, responses }: Operation, section: Section): Parameter[] {
  if (section === 'query') return parameters.filter((parameter) => parameter.in === 'query')
  const answered = [...responses.values()].flatMap(({ headers }) => [...headers.values()])
  return [...parameters.filter((parameter) => parameter.in === 'header'), ...answered]
}

/** The name that a field of an object has in the query string, where it has one of its own. */
function speller({
  name,
  style,
  explode,
  mediaType,
  in: place,
}: Parameter): ((field: string) => string) | undefined {
  if (place !== 'query' || mediaType) return undefined
  if (style === 'deepObject') return (field) => `${name}[${field}]`
  return explode ? (field) => field : undefined
}

/** Throws for a parameter or a header that the operation of that major does not have. */
export function checkParameters(
  operation: Operation,
  keys: Record<Section, string[]>,
  changes: OperationChanges,
  major: 'current' | 'previous',
  option: string,
): void {
  for (const section of ['query', 'headers'] as const) {
    const fold = (name: string) => (section === 'headers' ? name.toLowerCase() : name)
    const known = parametersOf(operation, section).flatMap((parameter) => {
      const spell = speller(parameter)
      return [parameter.name, ...(spell ? [...propertiesOf(parameter.schema ?? []).keys()].map(spell) : [])]
    })
    const what = `${section === 'query' ? 'query parameter' : 'header'} of [${operation.key}] in the ${major} document`
    for (const [kind, name] of declaredNames(changes[section] ?? {}, major)) {
      if (![...known, ...keys[section]].map(fold).includes(fold(name)))
        throw unknownName(`${option}.${section}.${kind}`, name, what, [...new Set(known)])
    }
  }
}

/** What the operation declares for a parameter comes before what its schema does. */
function inheritValues(root: Edits, name: string, shape: Shape): void {
  const shapes = shape.variants.flatMap((variant) =>
    variant.parts.some((part) => part.items) ? variant.item().variants : variant,
  )
  const inherited = [...new Set(shapes.flatMap(({ edits }) => edits))].filter(
    ({ values, converted }) => converted || values.length > 0,
  )
  if (inherited.length === 0 || root.inner.has(name)) return
  root.at([name]).values.push(...inherited.flatMap(({ values }) => values))
  root.at([name]).converted = inherited.find(({ converted }) => converted)?.converted
}

/** Adds the changes of the schemas that parameters and headers have. */
export function inheritSchemaEdits(operation: Operation, edits: OperationEdits, plans: SchemaPlans): void {
  const { shapes } = plans
  if (shapes.editsBySchema.size === 0) return
  for (const section of ['query', 'headers'] as const) {
    const root = edits[section]
    for (const parameter of parametersOf(operation, section)) {
      const name = section === 'query' ? parameter.name : parameter.name.toLowerCase()
      const packed = root.inner.has(name) ? undefined : packedConverters(parameter, plans)
      if (packed) root.at([name]).converted = packed
      if (!parameter.schema || parameter.mediaType || packed) continue
      const shape = shapes.of([parameter.schema])
      inheritValues(root, name, shape)
      const spell = speller(parameter)
      if (!spell) continue
      for (const field of shape.properties.keys()) inheritValues(root, spell(field), shape.field(field))
      for (const { renamed, removed, added } of shape.edits) {
        const flat = renamed.filter(({ from, to }) => from.length + to.length === 2)
        root.renamed.push(
          ...flat.map((rename) => ({ ...rename, from: rename.from.map(spell), to: rename.to.map(spell) })),
        )
        root.removed.push(...removed.map((field) => ({ ...field, name: spell(field.name) })))
        if (parameter.required)
          root.added.push(...added.map((field) => ({ ...field, name: spell(field.name) })))
      }
    }
  }
}
