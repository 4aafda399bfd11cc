import { createPolicy, migrateFields } from 'compatible-with'

export const BOOK = { id: 1, title: 'Kindred', author: 'Octavia Butler', year: 1979 }
export const LIST = Array.from({ length: 100 }, (_, id) => ({ ...BOOK, id, title: `Book ${id}` }))
export const AS_7 = 'application/vnd.acme+json; compatible-with=7'
export const LABEL = 'application/json; charset=utf-8'

export const policy = createPolicy({ vendor: 'acme', version: '8.4.0' })
export const RENAME = migrateFields({ renamed: { name: 'title' } })

/** The same rename as the manual teaches it. */
export const released = policy.with({
  changes: {
    7: {
      schemas: { Book: { renamed: { name: 'title' } } },
      operations: { 'GET /': { response: 'Book' }, 'POST /': { request: 'Book', response: 'Book' } },
    },
  },
})

// What an author writes for major 7 without us.
export const asksFor7 = (accept) => accept.includes('compatible-with=7')
export const toOld = ({ id, title, author, year }) => ({ id, name: title, author, year })
export const toNew = ({ id, name, author, year }) => ({ id, title: name, author, year })
export const HEADERS_FOR_7 = { 'content-type': AS_7, vary: 'Accept' }

/** A document of `count` paths, each with a list of books whose title goes by `field`. */
export function booksDocument(version, field, count = 1) {
  const properties = {
    id: { type: 'integer' },
    [field]: { type: 'string' },
    author: { type: 'string' },
    year: { type: 'integer' },
  }
  const schemas = { Book: { type: 'object', properties } }
  const paths = {}
  for (let at = 0; at < count; at++) {
    schemas[`Shelf${at}`] = { type: 'array', items: { $ref: '#/components/schemas/Book' } }
    const content = { 'application/json': { schema: { $ref: `#/components/schemas/Shelf${at}` } } }
    paths[at === 0 ? '/' : `/shelves${at}`] = {
      get: { responses: { 200: { description: 'Books', content } } },
    }
  }
  return { openapi: '3.1.0', info: { title: 'Books', version }, paths, components: { schemas } }
}

export const CHANGES = { 7: { schemas: { Book: { renamed: { name: 'title' } } } } }

/** The same rename as `RENAME`, declared on a schema. */
export async function policyWithChanges() {
  const { loadOpenApi, withOpenApi } = await import('compatible-with/openapi')
  const previous = await loadOpenApi(booksDocument('7', 'name'))
  return withOpenApi(policy, await loadOpenApi(booksDocument('8', 'title')), { previous, changes: CHANGES })
}
