import type { Edits } from '../../versioning/declare/edits.js'
import { type Field, type Fields, fieldsOf, hasFlag } from '../compare/field.js'
import type { Operation, Parameter } from '../document/model.js'
import { sharedLabel } from './operation-pair.js'

export interface ParameterField extends Field {
  readonly parameter?: Parameter
}

// OpenAPI has `content` for these, and says to ignore them as parameters.
const FRAMING = ['accept', 'content-type']

function toField(parameter: Parameter): ParameterField {
  const { name, schema, required, place, description, sunset } = parameter
  return {
    name,
    schemas: schema ? [schema] : [],
    required,
    place,
    description,
    sunset,
    sharedLabel: sharedLabel(place),
    parameter,
  }
}

const declaredNames = (all: readonly Edits[]) =>
  all.flatMap((edits) => [
    ...edits.renamed.flatMap(({ from, to }) => [...from, ...to]),
    ...[...edits.removed, ...edits.added, ...edits.defaults].map(({ name }) => name),
    ...edits.inner.keys(),
  ])

/** The fields of an object whose own name is never sent, or is sent only as a prefix, as the query string spells them. */
function spelledOut({ name, schema, required, style, explode, mediaType, in: location }: Parameter): Field[] {
  const isSpread = location === 'query' && !mediaType && (explode || style === 'deepObject')
  return [...fieldsOf(isSpread && schema ? [schema] : []).values()]
    .filter((field) => !hasFlag(field, 'readOnly'))
    .map((field) => ({
      ...field,
      name: style === 'deepObject' ? `${name}[${field.name}]` : field.name,
      required: field.required && required,
    }))
}

export function fieldsFor(
  parameters: Iterable<Parameter>,
  isSpread: (parameter: Parameter) => boolean = () => false,
): Fields {
  const fields: Fields = new Map()
  for (const parameter of parameters) {
    const isHeader = parameter.in === 'header'
    if (isHeader && FRAMING.includes(parameter.name.toLowerCase())) continue
    for (const field of isSpread(parameter) ? spelledOut(parameter) : [toField(parameter)])
      fields.set(isHeader ? field.name.toLowerCase() : field.name, field)
  }
  return fields
}

export const among = ({ parameters }: Operation, location: Parameter['in']) =>
  parameters.filter((parameter) => parameter.in === location)

export const parameterFields = (operation: Operation, location: Parameter['in']) =>
  fieldsFor(among(operation, location))

/**
 * An object's fields count as parameters where a declaration or the other document names them so, or where the
 * object's name, which is never sent, is not in both documents.
 */
export function objectsToSpread(
  old: readonly Parameter[],
  now: readonly Parameter[],
  edits: readonly Edits[],
): Set<Parameter> {
  const declared = declaredNames(edits)
  const spread = (own: readonly Parameter[], others: readonly Parameter[]) =>
    own.filter((parameter) => {
      const names = spelledOut(parameter).map(({ name }) => name)
      if (names.length === 0) return false
      const twin = others.find(({ name }) => name === parameter.name)
      const isNamed = names.some(
        (name) => declared.includes(name) || others.some((other) => other.name === name),
      )
      return isNamed || (!twin && parameter.style !== 'deepObject' && !declared.includes(parameter.name))
    })
  const names = [...spread(old, now), ...spread(now, old)].map(({ name }) => name)
  return new Set(
    [...old, ...now].filter(
      (parameter) => names.includes(parameter.name) && spelledOut(parameter).length > 0,
    ),
  )
}
