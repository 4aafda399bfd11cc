import { excerpt } from '../../text/quote.js'

/** Where something is written. */
export interface Place {
  readonly file: string
  /** A JSON Pointer into the file. */
  readonly pointer: string
  /** Counted from 1, and found only when asked for. A document that came as an object has none. */
  readonly line: number | undefined
}

/** A reference whose target is missing. */
export interface Unresolved {
  readonly reference: string
  /** Such as `cannot follow the reference [#/components/schemas/Gone]: nothing is there`. */
  readonly problem: string
  readonly place: Place
}

export const showFile = ({ file, line }: Place) => (line === undefined ? file : `${file}:${line}`)

/** Something in a document, or in a file that goes with it, cannot be used. */
export class OpenApiError extends Error {
  override readonly name = 'OpenApiError'
  readonly file: string
  readonly pointer: string
  readonly line: number | undefined

  constructor(place: Place, problem: string) {
    super(`${showFile(place)}: ${place.pointer ? `at ${excerpt(place.pointer, 400)}: ` : ''}${problem}`)
    this.file = place.file
    this.pointer = place.pointer
    this.line = place.line
  }
}

export const wholeFile = (file: string): Place => ({ file, pointer: '', line: undefined })

export const toPointer = (keys: readonly string[]) =>
  keys.map((key) => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('')

export const fromPointer = (pointer: string) =>
  pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
