import type { Edits } from '../../versioning/declare/edits.js'
import type { Comparison } from '../compare/comparison.js'
import { compareDefault } from '../compare/defaults.js'
import { fieldSite, type Site } from '../compare/difference.js'
import { type Field, type Fields, fieldsOf, hasFlag } from '../compare/field.js'
import { compareFields } from '../compare/fields.js'
import { Side } from '../compare/side.js'
import type { Operation, Parameter } from '../document/model.js'
import { partsOf } from '../schema/parts.js'
import { noteUnplanned } from './formats.js'
import { type OperationPair, sharedLabel } from './operation-pair.js'
import { compareSpelling, isSingle } from './parameter-style.js'

interface ParameterField extends Field {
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

function fieldsFor(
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

const among = ({ parameters }: Operation, location: Parameter['in']) =>
  parameters.filter((parameter) => parameter.in === location)

export const parameterFields = (operation: Operation, location: Parameter['in']) =>
  fieldsFor(among(operation, location))

/**
 * An object's fields count as parameters where a declaration or the other document names them so, or where the
 * object's name, which is never sent, is not in both documents.
 */
function objectsToSpread(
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

const isList = ({ types }: Side) => types.has('array') && !types.has('string')

/** In text, one value is also a list of one. */
function valuesOf(root: Comparison, old: ParameterField, now: ParameterField) {
  const isJson = [old, now].every(({ parameter }) => /json/.test(parameter?.mediaType ?? ''))
  if (isJson) return { old: old.schemas, now: now.schemas, isText: false }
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
  planned?: Edits,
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
    const kept = old.get(key)
    if (kept && planned) noteUnplanned(root, planned, key, fieldSite(site, field.name), kept, field)
    if (kept && root.isRequest) compareDefault(root, fieldSite(site, field.name), key, kept, field, true)
  }
}

export function compareHeaders(
  root: Comparison,
  site: Site,
  old: Iterable<Parameter>,
  now: Iterable<Parameter>,
  planned: Edits | undefined,
): void {
  compareParameterSet(root, site, fieldsFor(old), fieldsFor(now), 'header', planned)
}

function compareQuery(pair: OperationPair, moved: Edits | undefined): void {
  const [old, now] = [among(pair.old, 'query'), among(pair.now, 'query')]
  if (old.length + now.length === 0) return
  const own = [pair.edits?.query ?? [], moved ?? []].flat()
  const objects = objectsToSpread(old, now, own)
  // The changes of an object's schema go by the names of its fields.
  const inherited = now
    .filter((parameter) => objects.has(parameter) && parameter.style !== 'deepObject')
    .flatMap(({ schema }) => partsOf(schema ?? []).flatMap((part) => pair.declared.schemas.get(part) ?? []))
  const [before, after] = [old, now].map((all) => fieldsFor(all, (parameter) => objects.has(parameter))) as [
    Fields,
    Fields,
  ]
  const root = pair.root('request', [...own, ...inherited], pair.isReversed)
  compareParameterSet(root, pair.site('query', 'query'), before, after, 'parameter', pair.planned?.query)
}

/** A part of a path goes by what stands in its place in the old URL, since its name is never sent. */
function comparePath(pair: OperationPair): void {
  const [old, now] = [parameterFields(pair.old, 'path'), parameterFields(pair.now, 'path')]
  const [before, after]: [Fields, Fields] = [new Map(), new Map()]
  for (const [name, oldPart] of pair.successor?.parts ?? []) {
    const [was, is] = [old.get(oldPart.slice(1, -1)), now.get(name)]
    // A part that only one document describes is sent all the same.
    if (!was || !is || !oldPart.startsWith('{')) continue
    before.set(name, was)
    after.set(name, is)
  }
  compareParameterSet(pair.root('request', [], true), pair.site('path'), before, after, 'parameter')
}

/** `moved` has the parameters that move to or from another part of the request. */
export function compareParameters(pair: OperationPair, moved: { query?: Edits }): void {
  const { old, now, edits, isReversed } = pair
  const headers = pair.root('request', [edits?.headers], isReversed)
  compareHeaders(
    headers,
    pair.site('header', 'headers'),
    among(old, 'header'),
    among(now, 'header'),
    pair.planned?.headers,
  )
  compareQuery(pair, moved.query)
  for (const location of ['cookie', 'querystring'] as const) {
    const [before, after] = [parameterFields(old, location), parameterFields(now, location)]
    if (before.size + after.size > 0)
      compareParameterSet(pair.root('request', [], true), pair.site(location), before, after, 'parameter')
  }
  comparePath(pair)
  // A parameter that is missing from one list may be the one that its document cannot describe.
  if ([old, now].some(({ unresolved }) => unresolved.some(({ part }) => part === 'parameter')))
    for (const root of pair.roots) root.doubt(/^(?:parameter|header)-(?:removed|added)$/)
}
