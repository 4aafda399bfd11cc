import { check, checkKeys, checkStrings, checkType, isRecord, optionError } from '../../options/checks.js'
import { list } from '../../text/quote.js'
import type { SchemaChanges } from './changes.js'
import { type Change, type Default, Edits } from './edits.js'
import {
  type Converter,
  type Converters,
  type Filling,
  type Scalar,
  VALUE_TYPES,
  type ValueType,
} from './field-changes.js'
import { type Path, startsWith, valueAt } from './field-path.js'
import { Renames } from './renames.js'
import { checkWords, entriesOf, type Source } from './source.js'

/** The words that need no named schema. */
export const KINDS = ['removed', 'renamed', 'added', 'defaults', 'retyped', 'values', 'converted'] as const

type Named = Pick<Change, 'id' | 'subject' | 'oldSubject'>

const isScalar = (value: unknown): value is Scalar =>
  value === null || ['string', 'number', 'boolean'].includes(typeof value)

/** A key is always text. It stands for a number or a boolean where it replaces one. */
function spelled(key: string, like: Scalar | undefined): Scalar {
  if (typeof like === 'number' && String(Number(key)) === key) return Number(key)
  return typeof like === 'boolean' && /^(true|false)$/.test(key) ? key === 'true' : key
}

export function readValues(
  edits: Edits,
  given: unknown,
  path: Path,
  named: Named,
  option: string,
  source: Source,
): void {
  for (const [key, listed] of entriesOf(given, option, 'old and new values')) {
    const current = [listed].flat()
    const valid = current.length > 0 && current.every(isScalar)
    check(valid, `${option}.${key}`, 'a value or a list of values', listed)
    const warning = (newer: number | string) =>
      `${named.subject} no longer takes [${key}] in version ${newer}. Use [${current[0]}] instead.`
    const known = source.oldValue?.(path, key)
    edits.values.push({
      kind: 'values',
      old: known === undefined ? spelled(key, current[0]) : known,
      current,
      change: { ...named, id: `${named.id}.${key}`, rank: 3, warning },
    })
  }
}

export function readConverters(edits: Edits, given: unknown, named: Named, option: string): void {
  checkKeys(given, option, ['request', 'response'])
  const { request, response } = given as Converters
  checkType(request, `${option}.request`, 'function')
  checkType(response, `${option}.response`, 'function')
  if (!request && !response) throw optionError(option, 'needs a [request] or a [response] function')
  const warning = (newer: number | string) => `${named.subject} has another form in version ${newer}.`
  edits.converted = { kind: 'converted', request, response, change: { ...named, rank: 4, warning } }
}

function copier(from: Path, fallback: Filling | undefined): Converter {
  return (holder, context) => {
    const value = valueAt(holder, from)
    if (value !== undefined) return value
    return typeof fallback === 'function' ? fallback(holder, context) : fallback
  }
}

/** A date converts to and from text and seconds, and to nothing else. */
function canRetype(was: ValueType, now: ValueType): boolean {
  const pair = [was, now]
  if (pair.includes('date-time')) return !pair.includes('number') && !pair.includes('boolean')
  return !(pair.includes('unix-time') && pair.includes('boolean'))
}

/** Reads the words of one section, each into the edits of the value that it is about. */
class SectionReader {
  readonly #root: Edits
  readonly #source: Source
  readonly #renames: Renames

  constructor(changes: SchemaChanges, root: Edits, source: Source) {
    this.#root = root
    this.#source = source
    this.#renames = new Renames(changes.renamed, root, source)
  }

  /** The entries of a word that is keyed by current names. */
  #entries(word: string, given: unknown, expected: string) {
    const { place, option, id } = this.#source
    return entriesOf(given, option + word, expected).map(([name, value]) => {
      const path = place.path(name, option + word)
      this.#checkIsCurrent(word, name, path)
      const old = this.#renames.oldPath(path)
      const subject = `${place.noun} [${name}]`
      const oldSubject = startsWith(old, path) ? subject : `${place.noun} [${old.join('.')}]`
      return {
        path,
        value,
        option: `${option}${word}.${name}`,
        named: { id: `${id}${word}.${name}`, subject, oldSubject },
      }
    })
  }

  /** A change under an old name would apply to nothing. migrateFields has always let two of the words through. */
  #checkIsCurrent(word: string, name: string, path: Path): void {
    const isLetThrough = !this.#source.reading && (word === 'values' || word === 'converted')
    if (isLetThrough || !this.#renames.isOld(path)) return
    const holder = path
      .slice(0, -1)
      .reduce<Edits | undefined>((edits, step) => edits?.inner.get(step), this.#root)
    if (holder?.added.some((added) => added.name === path.at(-1))) return
    const current = this.#renames.currentPath(path).join('.')
    throw optionError(
      `${this.#source.option}${word}.${name}`,
      `has the old name. Write the current one, [${current}]`,
    )
  }

  presence(kind: 'removed' | 'added', given: unknown): void {
    const { place, option, id, reading } = this.#source
    const isRemoved = kind === 'removed'
    const side = isRemoved ? 'response' : 'request'
    if (!isRecord(given)) checkStrings(given, option + kind)
    const entries = Array.isArray(given) ? given.map((name) => [name, {}]) : Object.entries(given)
    for (const [name, settings] of entries as [string, Record<string, Filling> | null][]) {
      const where = `${option}${kind}.${name}`
      checkWords(settings ?? {}, where, [side, 'from'], reading)
      const path = place.path(name, option + kind)
      const parent = path.slice(0, -1)
      const holder = isRemoved ? this.#renames.currentPath(parent) : parent
      const cameAs = isRemoved ? holder : this.#renames.oldPath(parent)
      const from = settings?.from === undefined ? undefined : this.#copiedFrom(settings.from, cameAs, where)
      const subject = `${place.noun} [${name}]`
      const warning = (newer: number | string) =>
        isRemoved
          ? `${subject} was removed in version ${newer} and is ignored.`
          : `${subject} is new in version ${newer}, and was filled in. Send it.`
      const oldSubject = isRemoved ? subject : `The input for the new ${place.noun.toLowerCase()} [${name}]`
      this.#root.at(holder)[kind].push({
        kind,
        name: path.at(-1) as string,
        filling: from ? copier(from, settings?.[side]) : settings?.[side],
        from,
        change: { id: `${id}${kind}.${name}`, subject, oldSubject, rank: isRemoved ? 0 : 2, warning },
      })
    }
  }

  /** `from` starts at the object that has the field. It may also spell out the way to that object. */
  #copiedFrom(given: unknown, holder: Path, option: string): Path {
    const from = this.#source.place.path(given, `${option}.from`)
    return from.length > holder.length && startsWith(from, holder) ? from.slice(holder.length) : from
  }

  defaults(given: unknown): void {
    for (const { path, value, option, named } of this.#entries(
      'defaults',
      given,
      'names and their defaults',
    )) {
      checkWords(value, option, ['request', 'response'], this.#source.reading)
      const { request, response } = value as Partial<Default>
      if (request === undefined && response === undefined)
        throw optionError(option, 'needs a value for the [request], the [response], or both')
      const warning = (newer: number | string) =>
        `${named.oldSubject} has another default in version ${newer}, and was filled in. Send it.`
      const move = this.#renames.moveTo(path)
      const edit: Default = {
        kind: 'defaults',
        name: path.at(-1) as string,
        request,
        response,
        isMoved: move !== undefined,
        change: { ...named, rank: 2, warning },
      }
      if (move) move.fallback = edit
      this.#root.at(path.slice(0, -1)).defaults.push(edit)
    }
  }

  retyped(given: unknown): void {
    for (const { path, value, option, named } of this.#entries('retyped', given, 'names and their types')) {
      checkWords(value, option, ['was', 'now'], this.#source.reading)
      const { was, now } = value as { was: ValueType; now: ValueType }
      check(VALUE_TYPES.includes(was), `${option}.was`, `one of ${list(VALUE_TYPES)}`, was)
      check(VALUE_TYPES.includes(now), `${option}.now`, `one of ${list(VALUE_TYPES)}`, now)
      if (was === now) throw optionError(option, `has [${was}] on both sides. Correct one, or delete it`)
      if (!canRetype(was, now))
        throw optionError(option, `cannot turn [${was}] into [${now}]. Write [converted] functions for it`)
      const warning = (newer: number | string) =>
        `${named.oldSubject} has the type [${now}] in version ${newer}, and no longer [${was}].`
      this.#root.at(path).retyped = { kind: 'retyped', was, now, change: { ...named, rank: 3, warning } }
    }
  }

  values(given: unknown): void {
    for (const { path, value, option, named } of this.#entries('values', given, 'names and their values'))
      readValues(this.#root.at(path), value, path, named, option, this.#source)
  }

  converted(given: unknown): void {
    for (const { path, value, option, named } of this.#entries(
      'converted',
      given,
      'names and their functions',
    )) {
      const edits = this.#root.at(path)
      if (edits.retyped) throw optionError(option, 'is [retyped] too. Keep one of the two')
      readConverters(edits, value, named, option)
    }
  }

  holds(given: unknown): void {
    for (const { path, value, option } of this.#entries('holds', given, 'fields and their schemas')) {
      const held = this.#source.reading?.schemaNamed(value, option)
      if (held) this.#root.at(path).holds.set(value as string, held)
    }
  }

  fieldNames(given: unknown): void {
    for (const { path, value, option, named } of this.#entries(
      'fieldNames',
      given,
      'names and their schemas',
    )) {
      this.#source.reading?.schemaNamed(value, option)
      const warning = (newer: number | string) =>
        `${named.oldSubject} names a field that was renamed in version ${newer}.`
      const change = { ...named, rank: 3, warning }
      this.#root.at(path).fieldNames = { kind: 'fieldNames', schema: value as string, change }
    }
  }

  links(given: unknown): void {
    checkStrings(given, `${this.#source.option}links`)
    const byName = Object.fromEntries(given.map((name) => [name, true]))
    for (const { path, named } of this.#entries('links', byName, 'names')) {
      const warning = (newer: number | string) =>
        `${named.oldSubject} links to another URL in version ${newer}.`
      this.#root.at(path).link = { kind: 'links', change: { ...named, rank: 3, warning } }
    }
  }
}

/** Checks the words of a section, and hangs each change on the value that it belongs to. */
export function readEdits(changes: SchemaChanges, source: Source, root = new Edits()): Edits {
  const reader = new SectionReader(changes, root, source)
  reader.presence('removed', changes.removed ?? {})
  reader.presence('added', changes.added ?? {})
  reader.defaults(changes.defaults)
  reader.retyped(changes.retyped)
  reader.values(changes.values)
  reader.converted(changes.converted)
  reader.holds(changes.holds)
  reader.fieldNames(changes.fieldNames)
  reader.links(changes.links ?? [])
  return root
}
