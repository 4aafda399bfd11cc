import { createPolicy } from 'compatible-with'
import { inFrontOf } from 'compatible-with/fetch'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { expect, test } from 'vitest'
import { diff, documentOf, doubts, list, object, ref, string } from './documents.js'

const changes = { 7: { schemas: { Book: { renamed: { name: 'title' } } } } }
const logger = { warn() {}, error() {} }
const Book = ref('Book')

const parameter = (more, path, headers) => ({
  get: { parameters: [{ name: 'b', in: 'query', schema: Book, ...more }] },
  path,
  headers,
})
const answer = (type, content, text) => ({
  get: { responses: { 200: { content: { [type]: content } } } },
  type,
  text,
})

// An old client sends or should get `name`, and the app has `title`.
const MESSAGES = {
  'an exploded object': [true, parameter({}, '/?name=Emma')],
  'a deepObject': [true, parameter({ style: 'deepObject' }, '/?b[name]=Emma')],
  'a nested deepObject': [
    true,
    parameter({ style: 'deepObject', schema: object({ like: Book }) }, '/?b[like][name]=Emma'),
  ],
  'a list in a deepObject': [
    false,
    parameter({ style: 'deepObject', schema: object({ any: list(Book) }) }, '/?b[any][0][name]=Emma'),
  ],
  'a map in a deepObject': [
    false,
    parameter({ style: 'deepObject', schema: { additionalProperties: Book } }, '/?b[x][name]=Emma'),
  ],
  'an object between commas': [true, parameter({ explode: false }, '/?b=name,Emma')],
  'JSON in the query': [
    true,
    parameter(
      { schema: undefined, content: { 'application/json': { schema: Book } } },
      '/?b={"name":"Emma"}',
    ),
  ],
  'an object in a header': [true, parameter({ in: 'header' }, '/', { b: 'name,Emma' })],
  'a list between pipes in a header': [
    true,
    parameter(
      {
        in: 'header',
        schema: list({ ...string, contentMediaType: 'application/json', contentSchema: Book }),
        'x-collectionFormat': 'pipes',
      },
      '/',
      { b: '{}|{"name":"Emma"}' },
    ),
  ],
  'an object in a cookie': [
    false,
    parameter({ in: 'cookie', explode: false }, '/', { cookie: 'b=name,Emma' }),
  ],
  JSON: [true, answer('application/json', { schema: Book }, '{"title":"Emma"}')],
  'JSON in a text': [
    true,
    answer(
      'application/json',
      { schema: { ...string, contentMediaType: 'application/json', contentSchema: Book } },
      JSON.stringify('{"title":"Emma"}'),
    ),
  ],
  'JSON in Base64': [
    false,
    answer(
      'application/json',
      {
        schema: {
          ...string,
          contentMediaType: 'application/json',
          contentEncoding: 'base64',
          contentSchema: Book,
        },
      },
      JSON.stringify(btoa('{"title":"Emma"}')),
    ),
  ],
  'JSON Lines': [true, answer('application/jsonl', { itemSchema: Book }, '{"title":"Emma"}\n')],
  'a JSON sequence': [true, answer('application/json-seq', { itemSchema: Book }, '\x1e{"title":"Emma"}\n')],
  'YAML, with no codec': [false, answer('application/yaml', { schema: Book }, 'title: Emma\n')],
  XML: [false, answer('application/xml', { schema: Book }, '<title>Emma</title>')],
  events: [
    false,
    answer(
      'text/event-stream',
      {
        itemSchema: object({
          data: { ...string, contentMediaType: 'application/json', contentSchema: Book },
        }),
      },
      'data: {"title":"Emma"}\n\n',
    ),
  ],
}

test.each(Object.entries(MESSAGES))(
  'the proof calls %s covered only if the server converts it',
  async (_, [isCovered, message]) => {
    const { get, path = '/', headers, type, text } = message
    const [old, now] = ['name', 'title'].map((name) =>
      documentOf(
        { '/': { get: { responses: { 204: {} }, ...get } } },
        { Book: object({ [name]: string }) },
        { openapi: '3.2.0' },
      ),
    )
    const options = { previous: await loadOpenApi(old), changes, enforce: false }
    const policy = withOpenApi(
      createPolicy({ vendor: 'acme', version: 8, defaultVersion: 7, logger }),
      await loadOpenApi(now),
      options,
    )
    let received = ''
    const app = inFrontOf(policy, (request) => {
      received = [request.url, request.headers.get('b'), request.headers.get('cookie')].join()
      return type
        ? new Response(text, { headers: { 'content-type': type } })
        : new Response(null, { status: 204 })
    })
    const response = await app(new Request(`http://localhost${path}`, { headers }))
    const isConverted = type
      ? response.ok && (await response.text()).includes('name')
      : received.includes('title')
    expect({ isConverted, isCovered: doubts(await diff(old, now, { changes })).length === 0 }).toEqual({
      isConverted: isCovered,
      isCovered,
    })
  },
)
