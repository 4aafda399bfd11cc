import { Validator } from '@seriousme/openapi-schema-validator'
import { emitOpenApi, loadOpenApi } from 'compatible-with/openapi'
import { expect, test } from 'vitest'
import { documentOf, json, query, text } from '../support/openapi-changes.js'

const parameters = [query('q', text), { name: 'api-version', in: 'header', schema: text }]
const post = { parameters, requestBody: json(text), responses: { 200: json(text) } }
const emit = async (options) => emitOpenApi(await loadOpenApi(documentOf({ '/': { post } })), options)

test.each([
  [{ version: '2026-06-01' }, '2026-06-01'],
  [{ major: '2.10' }, '2.10'],
  [{ version: 7 }, '7'],
])('%j is named in the media types', async (options, name) => {
  const { requestBody, responses } = (await emit({ vendor: 'acme', ...options })).paths['/'].post
  const label = `application/vnd.acme+json; compatible-with=${name}`
  expect([requestBody, responses[200]].map(({ content }) => Object.keys(content))).toEqual([[label], [label]])
})

test('with a header, each operation requires it once and keeps its plain types', async () => {
  const emitted = await emit({ version: '2026-06-01', header: 'Api-Version' })
  const { parameters, requestBody, responses } = emitted.paths['/'].post
  expect(parameters).toMatchObject([
    { name: 'q' },
    { name: 'Api-Version', required: true, schema: { enum: ['2026-06-01'] } },
  ])
  expect([requestBody.content, responses[200].content]).toEqual([json(text).content, json(text).content])
  expect(await new Validator().validate(emitted)).toEqual({ valid: true })
})

test.each([
  [{ vendor: 'acme' }, '[version] must be'],
  [{ vendor: 'acme', version: 2.1 }, '[version] must be'],
  [{ vendor: 'acme', major: -1 }, '[major] must be'],
  [{ vendor: 'acme', version: 'a; b' }, '[version] must be'],
  [{ vendor: 'acme', version: 7, major: 8 }, 'Give one of them'],
  [{ version: 7 }, '[vendor] must be'],
  [{ version: 7, header: 'a b' }, '[header] must be'],
])('%j is refused', (options, message) => expect(emit(options)).rejects.toThrow(message))
