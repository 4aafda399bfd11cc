import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { emitOpenApi, loadOpenApi } from 'compatible-with/openapi'
import { describe, expect, onTestFinished, test } from 'vitest'
import { folderOf } from '../support/files.js'
import { documentOf, echoing, json, listOf, object, query, ref, text } from '../support/openapi-changes.js'

describe('a reference that leads nowhere', () => {
  const gone = (section) => ({ $ref: `#/components/${section}/Gone` })

  test('marks the schema that has it, and leaves the rest whole', async () => {
    const fields = {
      a: ref('Gone'),
      b: { ...ref('Gone'), maxLength: 1 },
      c: ref('Alias'),
      d: { $ref: 'gone.yaml' },
      e: text,
    }
    const { schemas } = await loadOpenApi(documentOf({}, { Book: object(fields), Alias: ref('Gone') }))
    const references = [...schemas.get('Book').properties.values()].map(
      ({ unresolved }) => unresolved?.reference,
    )
    expect(references).toEqual([ref('Gone').$ref, ref('Gone').$ref, ref('Gone').$ref, 'gone.yaml', undefined])
  })

  test('marks the part of an operation that has it', async () => {
    const responses = { 200: { headers: { ETag: gone('headers') } }, 404: gone('responses') }
    const post = {
      parameters: [gone('parameters'), query('q', text)],
      requestBody: gone('requestBodies'),
      responses,
    }
    const document = await loadOpenApi(documentOf({ '/': { post, get: {} } }))
    const [broken, whole] = document.operations
    expect(broken.unresolved.map(({ part, status }) => [part, status])).toEqual([
      ['parameter', undefined],
      ['body', undefined],
      ['response', '200'],
      ['response', '404'],
    ])
    expect([broken.parameters.length, whole.unresolved, document.unresolved.length]).toEqual([1, [], 4])
    expect(emitOpenApi(document, { vendor: 'acme', major: 8 }).paths['/'].post.responses[404]).toMatchObject(
      gone('responses'),
    )
  })

  test('is kept in OpenAPI 2.0 too', async () => {
    const get = {
      parameters: [{ $ref: '#/parameters/Gone' }],
      responses: { 200: { description: '', schema: { $ref: '#/definitions/Gone' } } },
    }
    const { operations } = await loadOpenApi({ swagger: '2.0', paths: { '/': { get } } })
    expect(operations[0].unresolved.map(({ part }) => part)).toEqual(['parameter'])
    expect([...operations[0].responses.get('200').content.values()][0].schema.unresolved.reference).toMatch(
      /Gone$/,
    )
  })
})

const book = object({ title: text })

test.each([
  ['a path', { Shelf: { $id: '/s/shelf', items: { $ref: 'book' } }, Book: { ...book, $id: '/s/book' } }],
  ['a name', { Shelf: { $id: 'shelves/one', items: { $ref: '../book#' } }, Book: { ...book, $id: 'book' } }],
  [
    'nested',
    {
      Shelf: {
        $id: 'https://a.example/s/shelf',
        items: { $ref: '/s/book' },
        $defs: { book: { ...book, $id: 'book' } },
      },
    },
  ],
  ['an anchor of draft 7', { Shelf: { items: { $ref: '#book' } }, Book: { ...book, $id: '#book' } }],
  [
    '$self',
    { Shelf: { items: { $ref: 'https://a.example/api#/components/schemas/Book' } }, Book: book },
    { $self: 'https://a.example/api' },
  ],
])('an identifier may be %s', async (_, given, more) => {
  const { schemas } = await loadOpenApi(documentOf({}, given, more))
  expect([...schemas.get('Shelf').items.properties.keys()]).toEqual(['title'])
})

test('a generic schema is read once for each thing that it holds', async () => {
  const pageOf = (name) => ({
    $id: `${name}s`,
    $ref: 'page',
    $defs: { item: { $dynamicAnchor: 'item', ...ref(name) } },
  })
  const Page = {
    $id: 'page',
    ...object({ items: listOf({ $dynamicRef: '#item' }) }),
    $defs: { any: { $dynamicAnchor: 'item' } },
  }
  const { schemas, copies } = await loadOpenApi(
    documentOf({}, { Page, Books: pageOf('Book'), Films: pageOf('Film'), Book: book, Film: object({}) }),
  )
  const itemOf = (name) => schemas.get(name).allOf[0].properties.get('items').items.allOf[0].allOf[0].name
  expect([itemOf('Books'), itemOf('Films'), copies.get('Page').length]).toEqual(['Book', 'Film', 2])
})

test('x-sunset is read on fields, beside references and on parameters', async () => {
  const ending = { 'x-sunset': '2030-01-02' }
  const Book = object({
    a: { ...text, ...ending },
    b: { ...ref('Book'), ...ending },
    c: { 'x-sunset': 'soon' },
  })
  const get = { parameters: [query('q', text, { 'x-sunset': 'Wed, 02 Jan 2030 00:00:00 GMT' })] }
  const { schemas, operations } = await loadOpenApi(documentOf({ '/': { get } }, { Book }))
  const date = new Date('2030-01-02')
  expect([...schemas.get('Book').properties.values()].map(({ sunset }) => sunset)).toEqual([
    date,
    date,
    undefined,
  ])
  expect([operations[0].parameters[0].sunset, schemas.get('Book').sunset]).toEqual([date, undefined])
})

test('a response of OpenAPI 2.0 has its schema in the type of its example too', async () => {
  const responses = { 404: { description: '', schema: book, examples: { 'application/json': {} } } }
  const { operations } = await loadOpenApi({
    swagger: '2.0',
    paths: { '/': { get: { produces: ['text/csv'], responses } } },
  })
  expect(
    operations[0].responses.get('404').content.get('application/json').schema.properties.has('title'),
  ).toBe(true)
})

describe('a git revision', () => {
  /** A repository whose `main` calls the field `name`, while its working files call it `title`. */
  function enterRepository(within = '') {
    const folder = folderOf({
      'spec/api.json': documentOf({
        '/': { get: { responses: { 200: json({ $ref: '../schemas/my%20book.json' }) } } },
      }),
      'schemas/my book.json': object({ name: text }),
    })
    const git = (...words) =>
      execFileSync(
        'git',
        ['-c', 'user.name=a', '-c', 'user.email=a@a.example', '-c', 'commit.gpgsign=false', ...words],
        { cwd: folder },
      )
    git('init', '--initial-branch=main')
    git('add', '.')
    git('commit', '--message=7')
    writeFileSync(join(folder, 'schemas/my book.json'), JSON.stringify(book))
    const before = process.cwd()
    process.chdir(join(folder, within))
    onTestFinished(() => process.chdir(before))
  }
  const fieldsIn = async (name) => [...(await loadOpenApi(name)).schemas.get('my book').properties.keys()]

  test.each([
    ['', 'main:spec/api.json'],
    ['', 'HEAD~0:./spec/api.json'],
    ['spec', 'main:spec/api.json'],
    ['spec', 'main:./api.json'],
    ['spec', 'main:api.json'],
    ['schemas', 'main:../spec/api.json'],
  ])('is read with the files that it refers to, from [%s] as %s', async (within, name) => {
    enterRepository(within)
    expect(await fieldsIn(name)).toEqual(['name'])
  })

  test('is not used for a file that is there', async () => {
    enterRepository()
    expect(await fieldsIn('spec/api.json')).toEqual(['title'])
    writeFileSync('main:api.json', JSON.stringify(documentOf(echoing(text))))
    expect((await loadOpenApi('main:api.json')).operations[0].key).toBe('POST /')
  })

  test.each([
    ['main:gone.json', 'there is no such file in that git revision'],
    ['main:spec', 'there is no such file in that git revision'],
    ['mian:spec/api.json', 'no such git revision'],
    ['--help:spec/api.json', 'no such git revision'],
  ])('%s is refused', async (name, message) => {
    enterRepository()
    await expect(loadOpenApi(name)).rejects.toThrow(message)
  })
})
