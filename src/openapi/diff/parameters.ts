import type { Edits } from '../../versioning/declare/edits.js'
import type { Comparison } from '../compare/comparison.js'
import { compareDefault } from '../compare/defaults.js'
import { type Difference, fieldSite, type Site } from '../compare/difference.js'
import type { Fields } from '../compare/field.js'
import { compareFields } from '../compare/fields.js'
import { Side } from '../compare/side.js'
import type { Parameter } from '../document/model.js'
import { partsOf } from '../schema/parts.js'
import { noteUnplanned } from './formats.js'
import type { OperationPair } from './operation-pair.js'
import {
  among,
  fieldsFor,
  objectsToSpread,
  type ParameterField,
  parameterFields,
} from './parameter-fields.js'
import { compareSpelling, isSingle } from './parameter-style.js'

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

const isUnmatched = ({ rule, verdict }: Difference) =>
  verdict === 'breaking' && /^(?:parameter|header)-(?:removed|added)$/.test(rule)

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
    for (const root of pair.roots)
      root.doubt(isUnmatched, 'unless it is the one whose reference cannot be followed')
}
