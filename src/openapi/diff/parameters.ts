import type { Edits } from '../../versioning/declare/edits.js'
import type { Comparison } from '../compare/comparison.js'
import { fieldSite, type Site } from '../compare/difference.js'
import { type Field, type Fields, fieldsOf } from '../compare/field.js'
import { compareFields } from '../compare/fields.js'
import { Side } from '../compare/side.js'
import { type Operation, type Parameter, partsOfPath } from '../document/model.js'
import { type OperationPair, sharedLabel } from './operation-pair.js'
import { compareSpelling, isSingle } from './parameter-style.js'

interface ParameterField extends Field {
  readonly parameter?: Parameter
}

// OpenAPI has `content` for these, and says to ignore them as parameters.
const FRAMING = ['accept', 'content-type']

function toField(parameter: Parameter): ParameterField {
  const { name, schema, required, place, description } = parameter
  return {
    name,
    schemas: schema ? [schema] : [],
    required,
    place,
    description,
    sharedLabel: sharedLabel(place),
    parameter,
  }
}

const declaredNames = (edits: Edits | undefined) =>
  edits
    ? [
        ...edits.renamed.flatMap(({ from, to }) => [...from, ...to]),
        ...[...edits.removed, ...edits.added].map(({ name }) => name),
        ...edits.inner.keys(),
      ]
    : []

/** A declaration may name an object's field as the query string spells it. Its fields then count as parameters. */
function spread(field: ParameterField, names: readonly string[]): ParameterField[] {
  const { parameter } = field
  if (
    names.length === 0 ||
    parameter?.in !== 'query' ||
    !(parameter.explode || parameter.style === 'deepObject')
  )
    return [field]
  const inner = [...fieldsOf(field.schemas).values()].map((own) => ({
    ...own,
    name: parameter.style === 'deepObject' ? `${field.name}[${own.name}]` : own.name,
    required: own.required && field.required,
  }))
  return inner.some(({ name }) => names.includes(name)) ? inner : [field]
}

function fieldsFor(parameters: Iterable<Parameter>, edits: Edits | undefined): Fields {
  const fields: Fields = new Map()
  for (const parameter of parameters) {
    const isHeader = parameter.in === 'header'
    if (isHeader && FRAMING.includes(parameter.name.toLowerCase())) continue
    for (const field of spread(toField(parameter), declaredNames(edits)))
      fields.set(isHeader ? field.name.toLowerCase() : field.name, field)
  }
  return fields
}

const isList = ({ types }: Side) => types.has('array') && !types.has('string')

/** In text, one value is also a list of one. */
function valuesOf(root: Comparison, old: Field, now: Field) {
  const sides = { old: new Side(old.schemas), now: new Side(now.schemas) }
  const [writer, reader] = root.isRequest ? (['old', 'now'] as const) : (['now', 'old'] as const)
  const fitsAsItem =
    isSingle(sides[writer]) &&
    isList(sides[reader]) &&
    sides[reader].all('minItems').every((least) => least <= 1)
  return { old: old.schemas, now: now.schemas, ...(fitsAsItem && { [reader]: sides[reader].all('items') }) }
}

function compareParameterSet(
  root: Comparison,
  site: Site,
  old: Fields,
  now: Fields,
  noun: 'parameter' | 'header',
): void {
  compareFields(root, {
    old,
    now,
    noun,
    siteOf: () => site,
    valuesOf: (before, after) => valuesOf(root, before, after),
  })
  // By now the old fields have their current names.
  for (const [key, field] of now) {
    const [before, after] = [old.get(key), field].map((own: ParameterField | undefined) => own?.parameter)
    if (before && after) compareSpelling(root, fieldSite(site, field.name), before, after)
  }
}

export function compareHeaders(
  root: Comparison,
  site: Site,
  old: Iterable<Parameter>,
  now: Iterable<Parameter>,
): void {
  compareParameterSet(root, site, fieldsFor(old, undefined), fieldsFor(now, undefined), 'header')
}

/** A part of a path goes by its position, since its name is never sent. */
function pathFields({ path, parameters }: Operation, names: readonly string[]): Fields {
  const own = partsOfPath(path)
  const parts = parameters.filter((parameter) => parameter.in === 'path')
  return new Map(parts.map((part) => [names[own.indexOf(part.name)] ?? part.name, toField(part)]))
}

export function compareParameters(pair: OperationPair, edits: { query?: Edits; headers?: Edits }): void {
  const { old, now, isReversed } = pair
  const among = ({ parameters }: Operation, place: Parameter['in']) =>
    parameters.filter((parameter) => parameter.in === place)
  compareHeaders(
    pair.root('request', edits.headers, isReversed),
    pair.site('header', 'headers'),
    among(old, 'header'),
    among(now, 'header'),
  )
  for (const place of ['query', 'cookie', 'querystring'] as const) {
    const own = place === 'query' ? edits.query : undefined
    const [before, after] = [old, now].map((operation) => fieldsFor(among(operation, place), own)) as [
      Fields,
      Fields,
    ]
    if (before.size + after.size === 0) continue
    const root = pair.root('request', own, isReversed || place !== 'query')
    compareParameterSet(
      root,
      pair.site(place, place === 'query' ? place : undefined),
      before,
      after,
      'parameter',
    )
  }
  const [before, after] = [old, now].map((operation) => pathFields(operation, partsOfPath(now.path))) as [
    Fields,
    Fields,
  ]
  // A part that only one document describes is sent all the same.
  for (const name of before.keys()) if (!after.has(name)) before.delete(name)
  for (const name of after.keys()) if (!before.has(name)) after.delete(name)
  compareParameterSet(pair.root('request', undefined, true), pair.site('path'), before, after, 'parameter')
}
