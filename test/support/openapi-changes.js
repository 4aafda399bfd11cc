import { loadOpenApi } from 'compatible-with/openapi'
import { planOperations } from '../../src/openapi/changes/operations.js'
import { deepFreeze, recordingContext } from './conversions.js'

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const listOf = (items) => ({ type: 'array', items })
export const object = (properties, ...required) => ({ type: 'object', properties, required })
export const json = (schema, type = 'application/json') => ({
  description: '',
  content: { [type]: { schema } },
})
export const query = (name, schema, more) => ({ name, in: 'query', schema, ...more })

export const documentOf = (paths, schemas = {}, more = {}) => ({
  openapi: '3.1.0',
  info: { title: 'Test', version: '1' },
  paths,
  components: { schemas },
  ...more,
})

/** The conversion of a document's first operation. */
export async function conversionFor(paths, schemas, changes, previous) {
  const document = await loadOpenApi(documentOf(paths, schemas))
  const declaration = { document, previous: previous && (await loadOpenApi(previous)), changes, major: 7 }
  return planOperations(declaration)(document.operations[0])?.conversion
}

export const echoing = (schema) => ({
  '/': { post: { requestBody: json(schema), responses: { 200: json(schema) } } },
})

/** Converts a value of `schema` in either direction. A response is converted both as a value and as text. */
export async function convertersFor(schema, schemas, changes, previous) {
  const { request, response } =
    (await conversionFor(echoing(schema), schemas, { schemas: changes }, previous)) ?? {}
  const step = response?.(200, 'application/json')
  return {
    up: (value, context = recordingContext('application/json')) =>
      request ? request(deepFreeze(value), context) : value,
    down: (value) => (step ? step.value(deepFreeze(value), recordingContext()) : value),
    downAsText: (value) => (step ? JSON.parse(step.json(JSON.stringify(value), recordingContext())) : value),
  }
}
