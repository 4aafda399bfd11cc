import { isContainer } from '../../../body/guard.js'
import { REDACTED } from '../../entry.js'
import {
  isGeneratedId,
  looksLikeId,
  millisecondsOf,
  timeFormatOf,
  withoutCircumstances,
} from '../../ids-and-times.js'
import { isClockName, isIdName, isSecretField, isSecretParameter } from '../../names.js'
import type { Exchange } from '../../read/exchange.js'
import { ANY_KEY, fieldNameOf } from '../calls/calls.js'
import type { Paths } from '../calls/paths.js'
import type { TestData } from '../calls/test-data.js'
import { entryOf, visitLeaves } from '../leaves.js'
import { headersOf, isPassingHeader } from './headers.js'
import { type Link, looksLikeUrl, readLink } from './links.js'

export const PARTS = ['body', 'headers'] as const
export type Part = (typeof PARTS)[number]
/** What the rules call a field of each part. */
export const NOUNS = { body: 'property', headers: 'header' } as const

/** The step from a list to its items. */
export const ITEMS = '[]'
/** Stands for a value that says nothing about the release. */
export const UNKNOWN = '*'

/** Stands for a random text that the request has under the same name. */
export const AS_SENT = 'as sent'

const DAY = 24 * 60 * 60 * 1000

/** One exchange's answer, read with what all the runs show about random data and routes. */
export class Answer {
  readonly exchange: Exchange
  readonly #data: TestData
  readonly #paths: Paths
  readonly #links = new Map<string, Link | undefined>()
  #sent: Map<string, unknown[]> | undefined
  #hasRandomNumber: boolean | undefined

  constructor(exchange: Exchange, data: TestData, paths: Paths) {
    this.exchange = exchange
    this.#data = data
    this.#paths = paths
  }

  /** A part as the first of the columns. A column has all the values at one place, from every item of each list. */
  root(part: Part): unknown[] {
    const { value } = this.exchange.response.body
    if (part === 'headers') return [headersOf(this.exchange)]
    return value === undefined ? [] : [value]
  }

  /** The columns within a column, by field name or `ITEMS`. */
  columnsIn(column: readonly unknown[]): Map<string, unknown[]> {
    const columns = new Map<string, unknown[]>()
    for (const value of column) {
      if (Array.isArray(value)) for (const item of value) entryOf(columns, ITEMS, () => []).push(item)
      else if (isContainer(value))
        for (const key of Object.keys(value))
          entryOf(columns, fieldNameOf(key, this.#data), () => []).push(value[key])
    }
    return columns
  }

  columnAt(part: Part, path: readonly string[]): unknown[] {
    return path.reduce((column, step) => this.columnsIn(column).get(step) ?? [], this.root(part))
  }

  isRandom(name: string, value: unknown): boolean {
    return this.#data.isRandom(name, value)
  }

  linkOf(name: string, value: unknown): Link | undefined {
    if (!looksLikeUrl(value) || this.isRandom(name, value)) return undefined
    return entryOf(this.#links, value, () =>
      readLink(value, name, this.exchange.url, this.#paths, this.#data),
    )
  }

  /** The values of a column as they are compared. */
  tokensOf(part: Part, path: readonly string[], column: readonly unknown[]): string[] {
    const name = nameAt(path)
    const isHidden =
      part === 'headers' ? isPassingHeader(name) || isSecretParameter(name) : path.some(isSecretField)
    const echo = isHidden || path.includes(ITEMS) ? undefined : this.#echoOf(name, column[0])
    if (echo) return [echo]
    const tokens = column.map((value) => (isHidden ? UNKNOWN : this.#tokenOf(name, value)))
    return path.includes(ANY_KEY) ? tokens.sort() : tokens
  }

  /** Whether a write has taken effect shows even in random data: the answer has what was sent. */
  #echoOf(name: string, value: unknown): string | undefined {
    if (typeof value !== 'string' || isIdName(name) || timeFormatOf(value)) return undefined
    const sent = this.#sentAs(name)
    const [text] = sent
    if (sent.length !== 1 || typeof text !== 'string' || !this.isRandom(name, text)) return undefined
    if (value === text) return AS_SENT
    // An app may trim, escape or change the case of what it stores.
    const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []
    const isAlike = words.every((word) => value.toLowerCase().includes(word))
    return isAlike ? UNKNOWN : 'not as sent'
  }

  #tokenOf(name: string, value: unknown): string {
    if (Array.isArray(value)) return `list ${value.length}`
    if (isContainer(value)) return 'object'
    if (this.isRandom(name, value)) return UNKNOWN
    if (value === null || typeof value === 'boolean') return String(value)
    if (isClockName(name) && (typeof value === 'number' || /\d/.test(String(value)))) return UNKNOWN
    if (isId(name, value)) return this.#data.isIssuedId(value) ? UNKNOWN : `id ${value}`
    if (timeFormatOf(value)) {
      const isRecent = Math.abs(millisecondsOf(value) - this.exchange.time) < 2 * DAY
      return isRecent ? UNKNOWN : `time ${value}`
    }
    if (typeof value !== 'string') return this.#sentRandomNumber() ? UNKNOWN : `number ${value}`
    if (value.includes(REDACTED)) return UNKNOWN
    return `text ${withoutCircumstances(this.linkOf(name, value)?.text ?? this.#withoutPathIds(value))}`
  }

  #sentAs(name: string): readonly unknown[] {
    if (!this.#sent) {
      const sent = new Map<string, unknown[]>()
      visitLeaves(this.exchange.request.body.value, (value, field) =>
        entryOf(sent, field, () => []).push(value),
      )
      this.#sent = sent
    }
    return this.#sent.get(name) ?? []
  }

  /** As in "Book 3 was not found". */
  #withoutPathIds(text: string): string {
    const ids = this.exchange.segments.filter((segment) => text.includes(segment) && looksLikeId(segment))
    return ids.length === 0
      ? text
      : text.replace(/[\w-]+/g, (word) => (ids.includes(word) && word !== text ? '*' : word))
  }

  /** Any number in the answer may then follow from it, as a total does from a quantity. */
  #sentRandomNumber(): boolean {
    if (this.#hasRandomNumber !== undefined) return this.#hasRandomNumber
    this.#hasRandomNumber = false
    visitLeaves(this.exchange.request.body.value, (value, name) => {
      const isAmount = typeof value === 'number' && !isIdName(name) && !timeFormatOf(value)
      this.#hasRandomNumber ||= isAmount && !this.#data.isFixed(name, value)
    })
    return this.#hasRandomNumber
  }
}

/** The name of the field that a path ends in. */
export const nameAt = (path: readonly string[]) => path.findLast((step) => step !== ITEMS) ?? ''

/** An id such as `en` or `free-plan` is a name, which a release must keep. */
function isId(name: string, value: unknown): boolean {
  if (typeof value !== 'string') return isIdName(name)
  return isGeneratedId(value) || (isIdName(name) && /\d/.test(value))
}
