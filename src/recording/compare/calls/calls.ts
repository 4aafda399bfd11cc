import { hash } from 'node:crypto'
import { isContainer } from '../../../body/guard.js'
import { looksLikeId, timeFormatOf } from '../../ids-and-times.js'
import { isIdName, isSecretField, isSecretParameter } from '../../names.js'
import type { Exchange } from '../../read/exchange.js'
import type { Entry } from '../../read/run.js'
import { entryOf, visitLeaves } from '../leaves.js'
import { type BySide, bySide, type Side } from '../runs.js'
import { isParameter, type Paths } from './paths.js'
import { chosenHeaders, SEGMENT, type TestData } from './test-data.js'

/** The exchanges whose requests are alike, apart from ids and random values. */
export interface Call extends BySide<Entry[]> {
  /** No part of the request was left out of account. */
  isExact: boolean
}

/** The calls of one operation that send the same parameters and fields, whatever their values. */
export type Form = Map<string, Call>

/** A key that is data, as in a map by id or by day, counts as this one. */
export const ANY_KEY = '*'

export const fieldNameOf = (key: string, data: TestData) =>
  looksLikeId(key) || timeFormatOf(key) || data.isRandomKey(key) ? ANY_KEY : key

/** A vendor's type stands for the plain one, since only one of the runs may have to name its version. */
export const plainTypeOf = (type: string) => type.replace(/\/vnd\.[^+,;]+\+/, '/')

/** What a client that takes JSON asks for is left out, as there are many ways to say that. */
function formatAskedFor({ request }: Exchange): string {
  const [first = ''] = plainTypeOf(request.headers.get('accept') ?? '').split(/[,;]/)
  return ['*/*', 'application/json'].includes(first.trim()) ? '' : first.trim()
}

// With these a request gets another answer, whatever their values.
const DECIDING_HEADERS = ['authorization', 'if-none-match', 'if-modified-since', 'if-match', 'range']

function fieldPathsOf(value: unknown, data: TestData, prefix = '', depth = 0): string[] {
  if (!isContainer(value) || Array.isArray(value) || depth > 3) return [prefix]
  return Object.keys(value).flatMap((key) =>
    fieldPathsOf(value[key], data, `${prefix}.${fieldNameOf(key, data)}`, depth + 1),
  )
}

const digestOf = (parts: readonly string[]) => hash('sha1', [...new Set(parts)].sort().join('\n'), 'base64')

/** What a request has besides its body, without the values. */
const headOf = (exchange: Exchange) =>
  digestOf([
    `accept ${formatAskedFor(exchange)}`,
    ...DECIDING_HEADERS.filter((name) => exchange.request.headers.has(name)),
    ...[...exchange.url.searchParams.keys()].map((name) => `?${name}`),
  ])

export const sentFieldsOf = ({ request: { body } }: Exchange, data: TestData) =>
  body.kind === 'data' ? fieldPathsOf(body.value, data) : [body.kind]

/** A request's values, in which each one that differs from run to run stands as its kind. */
function valuesOf(exchange: Exchange, template: readonly string[], data: TestData) {
  const { url, request, segments } = exchange
  const parts = [plainTypeOf(request.type)]
  let isExact = true
  function add(place: string, name: string, value: unknown, isSecret = false): void {
    const isIssued = (name === SEGMENT || isIdName(name)) && data.isIssuedId(value)
    const isFixed = !isSecret && !isIssued && data.isFixed(name, value)
    isExact &&= isFixed
    parts.push(isFixed ? `${place} ${typeof value} ${value}` : `${place} ${typeof value}`)
  }
  for (const [at, part] of template.entries()) if (isParameter(part)) add(`/${at}`, SEGMENT, segments[at])
  for (const [name, value] of url.searchParams) add(`?${name}`, name, value, isSecretParameter(name))
  for (const [name, value] of chosenHeaders(exchange))
    if (data.isHeaderOfEveryRun(name)) add(`:${name}`, name, value, isSecretParameter(name))
  visitLeaves(request.body.value, (value, name, path) =>
    add(
      path.map((key) => fieldNameOf(key, data)).join('.'),
      name,
      value,
      value !== '' && isSecretField(name),
    ),
  )
  return { key: digestOf(parts), isExact }
}

/** Sorts the exchanges of all runs into calls. */
export class Operations {
  /** By operation, by the request's head, and by the fields of its body. */
  readonly forms = new Map<string, Map<string, Map<string, Form>>>()
  /** Whether the two old runs have any call in common. */
  hasNoiseForOld = false
  readonly #data: TestData
  readonly #paths: Paths

  constructor(data: TestData, paths: Paths) {
    this.#data = data
    this.#paths = paths
  }

  add(side: Side, entry: Entry, exchange: Exchange): void {
    const template = this.#paths.templateOf(exchange.segments)
    const heads = entryOf(
      this.forms,
      `${exchange.method} /${template.join('/')}`,
      () => new Map<string, Map<string, Form>>(),
    )
    const forms = entryOf(heads, headOf(exchange), () => new Map<string, Form>())
    const form = entryOf(forms, digestOf(sentFieldsOf(exchange, this.#data)), (): Form => new Map())
    const { key, isExact } = valuesOf(exchange, template, this.#data)
    const call = entryOf(form, key, () => ({ ...bySide((): Entry[] => []), isExact }))
    call[side].push(entry)
    this.hasNoiseForOld ||= call.old.length > 0 && call.noise.length > 0
  }
}

export const isPaired = ({ old, now }: Call) => old.length > 0 && now.length > 0

export const joinCalls = (calls: readonly Call[]): Call => ({
  ...bySide((side) => calls.flatMap((call) => call[side])),
  isExact: false,
})
