import { diffOpenApi, loadOpenApi } from 'compatible-with/openapi'

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const json = (schema) => ({ content: { 'application/json': { schema } } })
export const object = (properties, required) => ({
  type: 'object',
  properties,
  ...(required && { required }),
})
export const string = { type: 'string' }
export const integer = { type: 'integer' }

export const documentOf = (paths, schemas = {}, more = {}) => ({
  openapi: '3.1.0',
  info: { title: 'Books', version: '7.0.0' },
  paths,
  components: { schemas },
  ...more,
})

export const answering = (schema) => ({ responses: { 200: { description: 'OK', ...json(schema) } } })

/** A document whose one operation takes and answers with `Book`. */
export const withBook = (Book, others) =>
  documentOf(
    { '/books': { post: { requestBody: json(ref('Book')), ...answering(ref('Book')) } } },
    { Book, ...others },
  )

export const withOperation = (get) => documentOf({ '/books': { get: { responses: {}, ...get } } })

export const diff = async (old, now, options) =>
  diffOpenApi(await loadOpenApi(old), await loadOpenApi(now), options)

export const idsOf = (findings, ...verdicts) =>
  findings.filter(({ verdict }) => verdicts.includes(verdict)).map(({ id }) => id)

export const failures = (findings) => idsOf(findings, 'breaking', 'invalid')

/** All that needs a person's attention. */
export const doubts = (findings) => idsOf(findings, 'breaking', 'invalid', 'unclear')

export const list = (items, more) => ({ type: 'array', items, ...more })
