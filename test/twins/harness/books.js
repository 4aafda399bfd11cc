import { AsyncLocalStorage } from 'node:async_hooks'
import { createHmac } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import { migrateFields } from 'compatible-with'
import { yaml } from 'compatible-with/codecs'
import { z } from 'zod'
import { acme } from '../../support/policies.js'

/** The API that every twin serves. Major 7 called a book's `title` its `name`. */
export const BOOK = { id: 1, title: 'Kindred, déjà lu', secret: 'hash' }
export const BOOK_TEXT = JSON.stringify(BOOK)
export const RENAME = migrateFields({ renamed: { name: 'title' } })
export const FILES = fileURLToPath(new URL('../files', import.meta.url))
export const ORIGIN = 'http://page.test'
export const Draft = z.strictObject({ title: z.string().min(1), notes: z.string().optional() })
export const DRAFT_SCHEMA = z.toJSONSchema(Draft, { target: 'openapi-3.0' })

/** The rename written out again, so that the library is not its own judge. */
export function asSeven(value) {
  if (Array.isArray(value)) return value.map(asSeven)
  if (value?.title === undefined) return value
  const { title, ...rest } = value
  return { name: title, ...rest }
}

export const tenants = new AsyncLocalStorage()

/** What a handler answers to a draft. `fields` shows what it was given, which a round trip would hide. */
export const saved = (draft) => ({
  title: draft?.title,
  fields: Object.keys(draft ?? {})
    .sort()
    .join(),
  tenant: tenants.getStore(),
})

export const redact = (value) => (value?.secret ? { ...value, secret: undefined } : value)
export const failure = (status, message) => Object.assign(new Error(message), { status, statusCode: status })

export const UNWRITABLE = {
  toJSON() {
    throw new Error('Cannot be written')
  },
}

export const sign = (bytes) => createHmac('sha256', 'key').update(bytes).digest('hex')

export function verify(signatures, bytes) {
  if (!signatures?.split(' ').includes(sign(bytes))) throw failure(401, 'Bad signature')
}

export const booksPolicy = (options) =>
  acme({
    consumes: [
      'application/json',
      'application/yaml',
      { type: 'multipart/form-data', allowCrossSite: true, versioned: false },
      { type: 'application/x-www-form-urlencoded', allowCrossSite: true, versioned: false },
    ],
    produces: ['application/json', 'application/yaml'],
    codecs: [yaml()],
    ...options,
  })
