import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { checkOpenApi, loadOpenApi, OpenApiError } from 'compatible-with/openapi'
import { expect, test } from 'vitest'
import { folderOf } from '../support/files.js'
import { serveListener } from '../support/http.js'
import { answering, documentOf, object, ref, string, withBook } from './proof/documents.js'

const loadFiles = (files) => loadOpenApi(join(folderOf(files), Object.keys(files)[0]))
const answerOf = (document) =>
  document.operations[0].responses.get('200').content.get('application/json').schema

const YAML = `# The books
openapi: 3.0
info: { title: Books, version: 7 }
paths:
  /books:
    get:
      parameters:
        - name: size
          in: query

        - { name: since, in: query, schema: { enum: [2020-01-01] } }
components:
  schemas:
    Book:
      description: |
        Two
        lines
      properties:
        "a/b": &text
          type: string
        other: *text
`

test('a reference is the schema that it names, also in a cycle, and the object stays as it was', async () => {
  const given = withBook(
    object({ sequel: { ...ref('Book'), description: 'Next' }, first: { ...ref('Book'), readOnly: true } }),
    { Alias: ref('Book') },
  )
  const before = structuredClone(given)
  const document = await loadOpenApi(given)
  const book = document.schemas.get('Book')
  expect(answerOf(document)).toBe(book)
  expect(book.properties.get('sequel')).toBe(book)
  expect(book.properties.get('first').allOf[0]).toBe(book)
  expect(document.schemas.get('Alias').allOf[0]).toBe(book)
  expect(given).toEqual(before)
})

test('an object that holds itself loads', async () => {
  const Book = object({})
  Book.properties.sequel = Book
  const book = (await loadOpenApi(withBook(Book))).schemas.get('Book')
  expect(book.properties.get('sequel')).toBe(book)
})

test('references lead between files, each from its own folder, and back', async () => {
  const document = await loadFiles({
    'api.json': documentOf(
      { '/books': { $ref: 'paths/my%20books.yaml' } },
      { Book: { $ref: 'schemas/book.yaml' } },
    ),
    'paths/my books.yaml': { get: answering({ $ref: '../schemas/book.yaml' }) },
    'schemas/book.yaml': "properties:\n  author: { $ref: 'people.yaml#/Author' }",
    'schemas/people.yaml': "\nAuthor:\n  items: { $ref: '../api.json#/components/schemas/Book' }",
  })
  const [book, author] = ['Book', 'Author'].map((name) => document.schemas.get(name))
  expect(answerOf(document)).toBe(book)
  expect(author.items).toBe(book)
  expect([author.place.file, author.place.line]).toEqual([expect.stringMatching(/people\.yaml$/), 2])
})

test('anchors, ids and pointers through references are followed, and a $ref in an example is not', async () => {
  const { schemas } = await loadOpenApi(
    withBook(
      {
        ...object({
          a: { $ref: '#tag' },
          b: { $ref: 'https://example.com/shelf' },
          c: { $ref: '#/components/schemas/Alias/items' },
        }),
        example: { $ref: 'nowhere.json' },
      },
      {
        Tag: { $anchor: 'tag' },
        Shelf: { $id: 'https://example.com/shelf', items: { $ref: '#/$defs/row' }, $defs: { row: string } },
        Alias: ref('Shelf'),
      },
    ),
  )
  const { properties } = schemas.get('Book')
  expect([properties.get('a').name, properties.get('b').name, properties.get('c').type]).toEqual([
    'Tag',
    'Shelf',
    ['string'],
  ])
})

test('a chain of references may be longer than the stack is deep', async () => {
  const chain = Array.from({ length: 20_000 }, (_, at) => [`S${at}`, { items: ref(`S${(at + 1) % 20_000}`) }])
  expect((await loadOpenApi(documentOf({}, Object.fromEntries(chain)))).schemas.size).toBe(20_000)
})

test("an operation has its path's parameters and servers, unless it has its own", async () => {
  const parameters = [
    { name: 'X-Key', in: 'header' },
    { name: 'id', in: 'path' },
  ]
  const servers = [{ url: '/{stage}/api', variables: { stage: { default: 'live' } } }]
  const get = { parameters: [{ name: 'x-key', in: 'header', required: true }] }
  const { operations } = await loadOpenApi(
    documentOf({ '/b/{id}': { parameters, servers, get, additionalOperations: { COPY: {} } }, 'x-note': 1 }),
  )
  expect(operations.map(({ key }) => key)).toEqual(['GET /b/{id}', 'COPY /b/{id}'])
  expect(operations[0].parameters.map(({ name, required }) => [name, required])).toEqual([
    ['x-key', true],
    ['id', true],
  ])
  expect(operations[0].servers).toEqual(['/live/api'])
})

test.each([
  ['plain', YAML],
  ['with CRLF and a byte-order mark', `\ufeff${YAML.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${YAML}`, 'utf16le')],
])('YAML knows its lines, %s', async (_, text) => {
  const { operations, schemas, version } = await loadFiles({ 'api.yaml': text })
  const field = schemas.get('Book').properties.get('a/b')
  expect(
    [operations[0], ...operations[0].parameters, schemas.get('Book'), field].map(({ place }) => place.line),
  ).toEqual([6, 8, 11, 14, 19])
  expect(field.place.pointer).toBe('/components/schemas/Book/properties/a~1b')
  expect([version, operations[0].parameters[1].schema.enum]).toEqual(['7', ['2020-01-01']])
})

test('JSON knows its lines, whatever its strings hold', async () => {
  const text = JSON.stringify(
    withBook({ description: '\\"{[,\\', allOf: [{}, object({ 'a"': { maxLength: 77 } })] }),
    null,
    '\t',
  )
  const { schemas } = await loadOpenApi(pathToFileURL(join(folderOf({ 'api.json': text }), 'api.json')))
  expect(text.split('\n')[schemas.get('Book').allOf[1].properties.get('a"').place.line]).toContain('77')
})

test('OpenAPI 2.0 is translated, and keeps its names and places', async () => {
  const document = await loadFiles({
    'api.yaml': `swagger: 2.0
basePath: /v1
produces: [application/json]
paths:
  /books:
    post:
      parameters:
        - { name: book, in: body, required: true, schema: { $ref: '#/definitions/Book' } }
        - $ref: 'common.yaml#/tags'
      responses:
        200: { description: OK, schema: { $ref: 'common.yaml#/Shelf' } }
definitions:
  Book: { type: object }`,
    'common.yaml':
      'tags: { name: tags, in: query, type: array, collectionFormat: pipes }\nShelf: { type: array }',
  })
  const [{ body, parameters, servers }] = document.operations
  expect([servers, body.required, body.place.line, parameters[0].style, parameters[0].place.line]).toEqual([
    ['/v1'],
    true,
    8,
    'pipeDelimited',
    9,
  ])
  expect(body.content.get('application/json').schema).toBe(document.schemas.get('Book'))
  expect([
    answerOf(document).name,
    answerOf(document).place.line,
    document.schemas.get('Book').place.line,
  ]).toEqual(['Shelf', 2, 13])
})

test('a URL is never fetched', async () => {
  let calls = 0
  const { url } = await serveListener((_req, res) => res.end(String(++calls)))
  await expect(loadOpenApi(withBook({ $ref: `${url}/book.json` }))).rejects.toThrow('never fetched')
  await expect(loadOpenApi(`${url}/api.json`)).rejects.toThrow('never fetched')
  expect(calls).toBe(0)
})

test.each([
  ['', /no OpenAPI document/],
  ['openapi: 4.0.0', /no OpenAPI document/],
  ['openapi: 3.1.0\npaths: [', /api\.yaml: .* at line \d/],
  ['openapi: 3.1.0\npaths: [1]', /api\.yaml:2: at \/paths: expected an object, found a list/],
  [
    'openapi: 3.1.0\npaths:\n  /a: { $ref: gone.yaml }',
    /api\.yaml:3: at \/paths\/~1a: .*gone\.yaml: there is no such file/,
  ],
  ["openapi: 3.1.0\npaths:\n  /a: { $ref: '#/constructor' }", /nothing is there/],
  [
    "openapi: 3.1.0\ncomponents: { schemas: { A: { $ref: '#/components/schemas/A' } } }",
    /leads back to itself/,
  ],
  [
    'openapi: 3.1.0\npaths: { /a: { get: { parameters: [{ name: a, in: body }] } } }',
    /expected one of query/,
  ],
])('%j is refused with its place', async (text, message) => {
  const error = await loadFiles({ 'api.yaml': text }).catch((thrown) => thrown)
  expect(error).toBeInstanceOf(OpenApiError)
  expect(error.message).toMatch(message)
})

test('checkOpenApi lists every fault, and tells what is only passed over', async () => {
  const given = withBook(object({ a: ref('Gone'), b: ref('Lost'), c: { type: 'strng', required: true } }))
  given.paths['/books'].post['x-sunset'] = 'soon'
  const { errors, warnings } = await checkOpenApi(given)
  const ends = (all) => all.map(({ pointer }) => pointer.split('/').at(-1))
  expect([ends(errors), ends(warnings)]).toEqual([
    ['a', 'b', 'post'],
    ['type', 'required'],
  ])
})
