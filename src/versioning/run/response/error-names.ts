import { isEmptyObject, isPlainObject, setField, toPlainData } from '../../../body/plain-data.js'
import { EVERY_ENTRY } from '../../declare/edits.js'
import { type Fields, isSamePath, type Path, startsWith } from '../../declare/field-path.js'
import { pointerOf, stepsOf } from '../pointer.js'

import type { RequestNames } from './request-names.js'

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

/** An object of an error whose keys are names, and the path that the old client has for it. */
interface KeyedResult {
  readonly oldPath: Path
  readonly fields: Fields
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
        let old = this.#names.oldPath(steps, false)
        // Ajv calls the body `data`. In any other spelling, that is more likely a field.
        if (isSamePath(old, steps) && reference.startsWith('data/'))
          old = ['data', ...this.#names.oldPath(steps.slice(1), true)]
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

  /**
   * Keys are names, and those of an object within it are the names below that one. `outer` has the results for the
   * objects around this one, since a field that has changed its depth belongs into one of those.
   */
  #keys(fields: Fields, above: Path, outer: readonly KeyedResult[] = []): Fields {
    const results = [{ oldPath: this.#names.oldPath(above, false), fields: {} }, ...outer]
    for (const [key, value] of Object.entries(fields)) {
      const path = [...above, key]
      const old = this.#names.oldPath(path, false)
      const isAbove = ({ oldPath }: KeyedResult) => old.length > oldPath.length && startsWith(old, oldPath)
      const holder = results.find(isAbove) ?? (results[0] as KeyedResult)
      const name = above.length > 0 ? old.slice(holder.oldPath.length).join('.') : this.#text(key)
      const renamed = isPlainObject(value) ? this.#keys(value, path, results) : this.#messages(value)
      if (!isEmptyObject(renamed) || isEmptyObject(value)) setField(holder.fields, name, renamed)
    }
    return (results[0] as KeyedResult).fields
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
