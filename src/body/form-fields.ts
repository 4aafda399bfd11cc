import { RefusalError } from '../negotiation/refusal.js'
import { quote } from '../text/quote.js'
import { isContainer, tooDeep } from './guard.js'
import { stringifyJson } from './json-codecs.js'
import { numberMark } from './mark.js'

type Entry<File> = readonly [name: string, value: string | File]

/** What was sent under one name: texts, the items of `name[]`, or the fields of `name[key]`. */
type Field =
  | { readonly kind: 'texts'; readonly texts: string[] }
  | { readonly kind: 'items'; readonly items: Field[] }
  | { readonly kind: 'fields'; readonly fields: Map<string, Field> }

// These two are where Express's parser draws the line.
const MAX_DEPTH = 32
const MAX_SPARSE_INDEX = 100

const fileMark = () => `${numberMark()}file-`
const isIndex = (key: string) => /^(?:0|[1-9]\d*)$/.test(key)
const hasGaps = (indexes: readonly string[]) => indexes.at(-1) !== String(indexes.length - 1)
const join = (name: string, step: string) => `${name}[${step}]`

function stepsOf(name: string): string[] {
  const start = name.indexOf('[')
  const steps = start > 0 && name.endsWith(']') ? name.slice(start + 1, -1).split('][') : []
  if (steps.length === 0 || steps.some((step) => /[[\]]/.test(step))) return [name]
  if (steps.length > MAX_DEPTH) throw tooDeep(MAX_DEPTH)
  return [name.slice(0, start), ...steps]
}

/** As in Rails, `items[][name]` goes on with the last item until that has the field. */
function hasRoomFor(field: Field | undefined, [step, ...rest]: readonly string[]): boolean {
  if (!field) return true
  if (step === '') return field.kind === 'items'
  return step !== undefined && field.kind === 'fields' && hasRoomFor(field.fields.get(step), rest)
}

function emptyField(step: string | undefined): Field {
  if (step === undefined) return { kind: 'texts', texts: [] }
  return step === '' ? { kind: 'items', items: [] } : { kind: 'fields', fields: new Map() }
}

function add(known: Field | undefined, [step, ...rest]: readonly string[], entry: Entry<never>): Field {
  const empty = emptyField(step)
  const field = known ?? empty
  if (field.kind !== empty.kind) {
    const detail = `The form's field ${quote(entry[0])} does not fit an earlier one of that name. Send a text, a list or an object.`
    throw new RefusalError('body_invalid', detail)
  }
  if (field.kind === 'texts') field.texts.push(entry[1])
  else if (field.kind === 'fields')
    field.fields.set(step as string, add(field.fields.get(step as string), rest, entry))
  else {
    const last = hasRoomFor(field.items.at(-1), rest) ? field.items.pop() : undefined
    field.items.push(add(last, rest, entry))
  }
  return field
}

/** For a text that a conversion has made of a form's fields. */
export function checkHoldsNoFile(text: string): string {
  if (!text.includes(fileMark())) return text
  throw new RefusalError(
    'body_invalid',
    'The form has a file where a text is needed. Send that field as text.',
  )
}

/** Turns one form's entries into a record that can be converted, and back. `card[number]` is a field within `card`. */
export class FormFields<File> {
  /** By the text that stands for each in the record, so that a file follows its field's new name. */
  readonly #files = new Map<unknown, File>()
  /** What stood in the brackets of each list's items. By its name, and by its JSON for a list that is renamed. */
  readonly #spellings = new Map<string, readonly string[] | undefined>()
  /** The lists that have gaps in their numbers, and have not been written back. */
  #sparseLists = 0
  #hasEmptyBrackets = false
  readonly #isWhole: (name: string) => boolean

  /** The brackets of a name that `isWhole` are only text. */
  constructor(isWhole: (name: string) => boolean = () => false) {
    this.#isWhole = isWhole
  }

  read(entries: Iterable<Entry<File>>): Record<string, unknown> {
    const fields = new Map<string, Field>()
    for (const [name, value] of entries) {
      const text = typeof value === 'string' ? value : fileMark() + this.#files.size
      if (typeof value !== 'string') this.#files.set(text, value)
      const [first = '', ...rest] = this.#isWhole(name) ? [name] : stepsOf(name)
      fields.set(first, add(fields.get(first), rest, [name, text]))
    }
    return Object.fromEntries(Array.from(fields, ([name, field]) => [name, this.#valueOf(field, name)]))
  }

  write(record: unknown): Entry<File>[] {
    if (!isContainer(record) || Array.isArray(record))
      throw new RefusalError(
        'body_invalid',
        'The form has no fields in the current version. Send it as JSON.',
      )
    const entries = Object.entries(record).flatMap(([name, value]) => this.#entriesOf(value, name))
    if (this.#sparseLists <= 0) return entries
    throw new RefusalError(
      'body_invalid',
      'The form has a list with gaps in its numbers. Number its items from 0.',
    )
  }

  #valueOf(field: Field, name: string): unknown {
    if (field.kind === 'texts')
      return field.texts.length > 1 ? this.#noteList(name, field.texts) : field.texts[0]
    if (field.kind === 'items') {
      this.#hasEmptyBrackets = true
      const items = field.items.map((item) => this.#valueOf(item, join(name, '')))
      return this.#noteList(
        name,
        items,
        items.map(() => ''),
      )
    }
    const pairs = Array.from(
      field.fields,
      ([key, inner]) => [key, this.#valueOf(inner, join(name, key))] as const,
    )
    const maxIndex = Math.max(pairs.length, MAX_SPARSE_INDEX)
    const record = Object.fromEntries(pairs)
    if (!pairs.every(([key]) => isIndex(key) && Number(key) <= maxIndex)) return record
    // An object puts such keys in order.
    const indexes = Object.keys(record)
    if (hasGaps(indexes)) this.#sparseLists++
    return this.#noteList(name, Object.values(record), indexes)
  }

  #noteList(name: string, items: unknown[], steps?: readonly string[]): unknown[] {
    this.#spellings.set(name, steps).set(stringifyJson(items), steps)
    return items
  }

  /** What goes in the brackets of each item. Undefined repeats the name. */
  #spellingOf(name: string, items: readonly unknown[]): readonly string[] | undefined {
    const key = this.#spellings.has(name) ? name : stringifyJson(items)
    const sent = this.#spellings.get(key)
    if (sent?.length === items.length && sent[0] !== '') {
      if (hasGaps(sent)) this.#sparseLists--
      return sent
    }
    const hasEmptyBrackets = this.#spellings.has(key) ? sent?.[0] === '' : this.#hasEmptyBrackets
    if (hasEmptyBrackets) return items.map(() => '')
    return sent || items.some(isContainer) ? items.map((_, at) => String(at)) : undefined
  }

  #entriesOf(value: unknown, name: string): Entry<File>[] {
    if (value === undefined) return []
    if (Array.isArray(value)) {
      const steps = this.#spellingOf(name, value)
      return value.flatMap((item, at) =>
        this.#entriesOf(item, steps ? join(name, steps[at] as string) : name),
      )
    }
    if (isContainer(value))
      return Object.entries(value).flatMap(([key, inner]) => this.#entriesOf(inner, join(name, key)))
    const text = typeof value === 'string' ? value : stringifyJson(value)
    return [[name, this.#files.get(value) ?? checkHoldsNoFile(text)]]
  }
}
