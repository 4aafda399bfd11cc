import { isPlainObject, setField, toPlainData } from '../../../body/plain-data.js'
import { EVERY_ENTRY } from '../../declare/edits.js'
import { type Fields, isSamePath, type Path, startsWith } from '../../declare/field-path.js'
import type { OperationEdits } from '../../declare/read-operation.js'
import { type Plan, plansWithin } from '../plan.js'
import { pointerOf, stepsOf } from '../pointer.js'
import { renamePath } from '../value/field-names.js'

type Part = 'path' | 'query' | 'body'

/** The words that validators put before a path, to say which part of the request it is in. */
const PARTS: Readonly<Record<string, Part>> = {
  body: 'body',
  json: 'body',
  payload: 'body',
  $: 'body',
  query: 'query',
  querystring: 'query',
  params: 'path',
  param: 'path',
  path: 'path',
}

/** Some name the request itself before that, as in `request/body/title`. */
const startsAtRequest = ([first, second = '']: Path) =>
  (first === 'request' || first === 'req') && Object.hasOwn(PARTS, second)

/** The old name of each field that is renamed at any depth, where its current name has only one. */
function lastNamesOf(plan: Plan | undefined): Map<string, string | undefined> {
  const names = new Map<string, string | undefined>()
  const note = (name: string, old: string) =>
    names.set(name, names.has(name) && names.get(name) !== old ? undefined : old)
  for (const each of plansWithin(plan)) {
    for (const [old, { name, conflict }] of each.fields) if (conflict && name) note(name, old)
    for (const { from, to } of each.moves) note(to.at(-1) as string, from.at(-1) as string)
  }
  return names
}

/** Knows what the old client calls each thing that the app found in its request. */
export class RequestNames {
  readonly #operation: OperationEdits
  readonly #plans: Readonly<Record<Part, Plan | undefined>>
  readonly #lastNames: ReadonlyMap<string, string | undefined>

  constructor(operation: OperationEdits, body: Plan | undefined, query: Plan | undefined) {
    this.#operation = operation
    this.#plans = { body, query, path: undefined }
    this.#lastNames = lastNamesOf(body)
  }

  #inPart(part: Part, path: Path): { part: Part; path: Path } {
    const envelope = this.#operation.request?.wrapped?.path ?? []
    const inner =
      part === 'body' && path.length > envelope.length && startsWith(path, envelope)
        ? path.slice(envelope.length)
        : path
    const move = this.#operation.moved.find(({ to }) => to.in === part && startsWith(inner, to.path))
    const source = move ? move.from.in : part
    const before = move ? [...move.from.path, ...inner.slice(move.to.path.length)] : inner
    return { part: source, path: renamePath(before, this.#plans[source], 'response') }
  }

  /** With `isExact`, the path must lead to the field in what the client sent, and so through its envelope. */
  oldPath(path: Path, isExact: boolean): Path {
    const [first = '', ...rest] = path
    const envelope = this.#operation.request?.unwrapped?.path ?? []
    const isChanged = (old: Path, current: Path) => !isSamePath(old, current)
    const wrapped = this.#operation.request?.wrapped
    if (isExact && wrapped && isSamePath(path, wrapped.path)) return envelope
    const inBody = this.#inPart('body', path)
    // A changed field of the body may itself be called `request` or `query`.
    const mayHavePrefix = rest.length > 0 && !isChanged(inBody.path, path)
    if (mayHavePrefix && startsAtRequest(path))
      return rest.length > 1 ? [first, ...this.oldPath(rest, isExact)] : path
    const named = mayHavePrefix && Object.hasOwn(PARTS, first) ? PARTS[first] : undefined
    if (named) {
      const old = this.#inPart(named, rest)
      return [old.part === named ? first : old.part, ...(old.part === 'body' ? envelope : []), ...old.path]
    }
    const found =
      [inBody, this.#inPart('query', path), this.#inPart('path', path)].find((old) =>
        isChanged(old.path, path),
      ) ?? inBody
    const isInBody = found.part === 'body' && path.length > 0 && !this.#operation.route?.parts.includes(first)
    return isExact && isInBody ? [...envelope, ...found.path] : found.path
  }

  /** A word alone may name a field at any depth. */
  oldWord(word: string): string {
    const old = this.oldPath([word], false).join('.')
    return old === word ? (this.#lastNames.get(word) ?? word) : old
  }
}

const NAME = String.raw`[\p{L}\p{N}_$@]+(?:-[\p{L}\p{N}_]+)*`
/** A pointer, or a name with any steps after it: `title`, `items[0].title`, `body/writer/handle`. */
const REFERENCE = new RegExp(
  String.raw`(?:(?<![\p{L}\p{N}/])/)?${NAME}(?:[./]${NAME}|\[\d+\]|\[${NAME}\]|\["${NAME}"\]|\['${NAME}'\])*`,
  'gu',
)
const STEP = new RegExp(NAME, 'gu')

/** Writes a path in the style of the one that it replaces. */
function spelledLike(reference: string, path: Path): string {
  if (reference.includes('/')) return (reference.startsWith('/') ? '/' : '') + path.join('/')
  const [quoted, mark] = /\[(["']?)\D/.exec(reference) ?? []
  const hasIndexes = /\[\d/.test(reference)
  const spell = (step: string) => {
    if (/^\d+$/.test(step)) return hasIndexes ? `[${step}]` : `.${step}`
    return quoted ? `[${mark}${step}${mark}]` : `.${step}`
  }
  return path[0] + path.slice(1).map(spell).join('')
}

/** Renames the request's fields in the places of one error that name them. */
export class ErrorRenamer {
  readonly #names: RequestNames
  /** Whether a bare word in a sentence is taken for a field. In "No such book" it is none. */
  readonly #readsSentences: boolean

  constructor(names: RequestNames, status: number) {
    this.#names = names
    this.#readsSentences = status < 500 && ![401, 403, 404, 405, 410, 429].includes(status)
  }

  #word(word: string): string {
    const old = this.#names.oldWord(word)
    if (old !== word) return old
    const lower = word.charAt(0).toLowerCase() + word.slice(1)
    const oldLower = this.#names.oldWord(lower)
    return oldLower === lower ? word : oldLower.charAt(0).toUpperCase() + oldLower.slice(1)
  }

  #text(text: string): string {
    if (/^#?\/\S*$/.test(text)) {
      const pointer = text.replace(/^#/, '')
      return text.slice(0, -pointer.length) + pointerOf(this.#names.oldPath(stepsOf(pointer), true))
    }
    return text.replace(REFERENCE, (reference, at: number) => {
      const steps = reference.match(STEP) ?? []
      if (steps.length > 1 || reference.startsWith('/')) {
        const old = this.#names.oldPath(steps, false)
        return isSamePath(old, steps) ? reference : spelledLike(reference, old)
      }
      const isSetApart = reference === text || /["'`[]/.test(text.charAt(at - 1))
      return isSetApart || this.#readsSentences ? this.#word(reference) : reference
    })
  }

  #steps(steps: readonly unknown[]): unknown[] {
    const numbers = new Set(steps.filter((step) => typeof step === 'number').map(String))
    return this.#names
      .oldPath(steps.map(String), true)
      .map((step) => (numbers.has(step) ? Number(step) : step))
  }

  /** Keys are names, and those of an object within it are the names below that one. */
  #keys(fields: Fields, above: Path): Fields {
    const oldAbove = this.#names.oldPath(above, false)
    const result: Fields = {}
    for (const [key, value] of Object.entries(fields)) {
      const path = [...above, key]
      const old = this.#names.oldPath(path, false)
      const name =
        above.length > 0 && old.length > oldAbove.length && startsWith(old, oldAbove)
          ? old.slice(oldAbove.length).join('.')
          : this.#text(key)
      setField(result, name, isPlainObject(value) ? this.#keys(value, path) : this.#messages(value))
    }
    return result
  }

  #messages(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#messages(item))
    return typeof value === 'string' && /\s/.test(value) ? this.#text(value) : value
  }

  #place(value: unknown): unknown {
    if (typeof value === 'string') return this.#text(value)
    if (isPlainObject(value)) return this.#keys(value, [])
    if (!Array.isArray(value)) return value
    const isStep = (item: unknown) =>
      typeof item === 'number' || (typeof item === 'string' && !/[\s./[]/.test(item))
    return value.every(isStep) ? this.#steps(value) : value.map((item) => this.#place(item))
  }

  /** A list on the way stands for each of its items. */
  #at(holder: unknown, path: Path): unknown {
    const [step, ...rest] = path
    if (step === undefined) return this.#place(holder)
    if (Array.isArray(holder)) return holder.map((item) => this.#at(item, path))
    if (!isPlainObject(holder)) return holder
    for (const name of Object.keys(holder))
      if (step === name || step === EVERY_ENTRY) setField(holder, name, this.#at(holder[name], rest))
    return holder
  }

  rename(error: unknown, places: readonly Path[]): unknown {
    return places.reduce((result, path) => this.#at(result, path), toPlainData(error))
  }
}
