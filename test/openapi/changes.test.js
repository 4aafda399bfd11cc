import { join } from 'node:path'
import { converterFor, loadChanges, loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import { recordingContext } from '../support/conversions.js'
import { folderOf } from '../support/files.js'
import {
  conversionFor,
  convertersFor,
  documentOf,
  echoing,
  integer,
  json,
  listOf,
  object,
  query,
  ref,
  text,
} from '../support/openapi-changes.js'
import { acme } from '../support/policies.js'

const tag = (value) => ({ const: value })
const SCHEMAS = {
  Book: object({ title: text, pages: integer, sequel: ref('Book'), status: ref('Status') }, 'title', 'pages'),
  Film: object({ title: text, minutes: integer }, 'title', 'minutes'),
  Poster: object({ title: text, name: text }),
  Status: { type: 'string', enum: ['on_loan', 'overdue', 'sold'] },
  Pet: { ...object({ kind: text }, 'kind'), discriminator: { propertyName: 'kind' } },
  Cat: { allOf: [ref('Pet'), object({ likes: ref('Book') })] },
  Dog: { allOf: [ref('Pet'), object({ likes: ref('Film') })] },
}
const CHANGES = { Book: { renamed: { name: 'title' } }, Status: { values: { lent: ['on_loan', 'overdue'] } } }
const old = { name: 'Emma', pages: 1 }
const now = { title: 'Emma', pages: 1 }
const film = { title: 'Alien', minutes: 2 }

async function expectBothWays(schema, before, after, changes = CHANGES, schemas = SCHEMAS) {
  const { up, down, downAsText } = await convertersFor(schema, schemas, changes)
  expect(up(before)).toEqual(after)
  expect(down(after)).toEqual(before)
  expect(downAsText(after)).toEqual(before)
}

test.each([
  ['nested', object({ a: object({ b: ref('Book') }) }), (book) => ({ a: { b: book }, title: 'x' })],
  ['in lists', listOf(listOf(ref('Book'))), (book) => [[book, book], []]],
  [
    'in a tuple',
    { prefixItems: [ref('Film'), ref('Book')], items: ref('Film') },
    (book) => [film, book, film],
  ],
  [
    'in a map',
    { properties: { own: ref('Film') }, additionalProperties: ref('Book') },
    (book) => ({ own: film, title: book }),
  ],
  [
    'under a pattern',
    { patternProperties: { '^b': ref('Book') }, additionalProperties: ref('Film') },
    (book) => ({ b1: book, f: film }),
  ],
  [
    'through allOf',
    { allOf: [ref('Book'), object({ other: ref('Book') })] },
    (book) => ({ ...book, other: book }),
  ],
  ['beside keywords', { ...ref('Book'), description: 'x' }, (book) => book],
  ['in a cycle', ref('Book'), (book) => ({ ...book, sequel: { ...book, sequel: book } })],
  ['or null', listOf({ anyOf: [ref('Book'), { type: 'null' }, text] }), (book) => [book, null, 'x']],
  ['or a list of it', listOf({ oneOf: [ref('Book'), listOf(ref('Book'))] }), (book) => [book, [book]]],
  ['by a required field', listOf({ oneOf: [ref('Film'), ref('Book')] }), (book) => [book, film]],
  [
    'by its items',
    listOf({ oneOf: [listOf(ref('Film')), listOf(ref('Book'))] }),
    (book) => [[book], [film], []],
  ],
  [
    'by a constant',
    listOf({ oneOf: ['Film', 'Book'].map((name) => object({ is: tag(name), it: ref(name) }, 'is')) }),
    (book) => [
      { is: 'Book', it: book },
      { is: 'Film', it: film },
    ],
  ],
  [
    'by a nested field',
    listOf({ oneOf: ['Film', 'Book'].map((name) => object({ data: ref(name) }, 'data')) }),
    (book) => [{ data: book }, { data: film }],
  ],
  [
    'in a union of unions',
    listOf({ oneOf: [{ oneOf: [ref('Book'), text] }, ref('Film')] }),
    (book) => [book, film, 'x'],
  ],
  [
    'in an heir',
    listOf(ref('Pet')),
    (book) => [{ kind: 'Cat', likes: book }, { kind: 'Dog', likes: film }, { kind: 'Pet' }],
  ],
  [
    "by a parent's discriminator",
    listOf({ oneOf: [ref('Cat'), ref('Dog')] }),
    (book) => [
      { kind: 'Cat', likes: book },
      { kind: 'Dog', likes: film },
    ],
  ],
  [
    'beside a look-alike',
    object({ a: ref('Book'), b: ref('Poster') }),
    (book) => ({ a: book, b: { title: 'x', name: 'y' } }),
  ],
])('a schema is converted %s', (_, schema, holding) => expectBothWays(schema, holding(old), holding(now)))

test('a tag decides a union also where it is optional', async () => {
  const schemas = { A: object({ is: tag('a'), title: text }), B: object({ is: tag('b'), title: text }) }
  const { up } = await convertersFor({ oneOf: [ref('A'), ref('B')] }, schemas, { A: { removed: ['title'] } })
  expect(['a', 'b'].map((is) => up({ is, title: 'x' }))).toEqual([{ is: 'a' }, { is: 'b', title: 'x' }])
  expect(() => up({ title: 'x' })).toThrow('could be [A] or [B]. Send the fields that tell them apart.')
})

test('an enum is converted wherever it is used', () =>
  expectBothWays(listOf(ref('Book')), [{ ...old, status: 'lent' }], [{ ...now, status: 'on_loan' }]))

test('a schema is converted whole by its own functions', () =>
  expectBothWays(
    object({ a: { anyOf: [ref('Film'), { type: 'null' }] } }),
    { a: 'Alien' },
    { a: film },
    {
      Film: { converted: { request: (title) => ({ title, minutes: 2 }), response: ({ title }) => title } },
    },
  ))

test('a discriminator may itself have changed', () => {
  const union = {
    oneOf: [ref('Cat'), ref('Dog')],
    discriminator: { propertyName: 'kind', mapping: { cat: 'Cat' } },
  }
  const changes = { ...CHANGES, Pet: { renamed: { type: 'kind' }, values: { kind: { feline: 'cat' } } } }
  return expectBothWays(union, { type: 'feline', likes: old }, { kind: 'cat', likes: now }, changes)
})

test('an object gets the changes of each branch of an anyOf that it is', () =>
  expectBothWays(
    { anyOf: [ref('Book'), ref('Priced')] },
    { ...old, cost: 1 },
    { ...now, price: 1 },
    { ...CHANGES, Priced: { renamed: { cost: 'price' } } },
    { ...SCHEMAS, Priced: object({ price: integer }, 'price') },
  ))

test('a moved field is converted once, and its parent stays where both majors have it', async () => {
  const schemas = { ...SCHEMAS, Shelf: object({ top: object({ first: ref('Book'), width: integer }) }) }
  const changes = { ...CHANGES, Shelf: { renamed: { first: 'top.first' } } }
  await expectBothWays(ref('Shelf'), { first: old, top: {} }, { top: { first: now } }, changes, schemas)
  await expectBothWays(ref('Shelf'), { first: null, top: null }, { top: null }, changes, schemas)
})

test('the previous document says of which type an old value is', async () => {
  const schemas = { Book: object({ status: text }) }
  const previous = documentOf({}, { Book: object({ state: { enum: [1, 2] } }) })
  const changes = { Book: { renamed: { state: 'status' }, values: { status: { 1: 'lent' } } } }
  const { down } = await convertersFor(ref('Book'), schemas, changes, previous)
  expect(down({ status: 'lent' })).toEqual({ state: 1 })
})

test('a value that could be either branch is not passed on', async () => {
  const { down } = await convertersFor({ oneOf: [ref('Film'), ref('Book')] }, SCHEMAS, CHANGES)
  expect(() => down({ title: 'x' })).toThrow('could be [Film] or [Book], so it cannot be converted')
})

test.each([ref('Film'), ref('Dog'), listOf({ oneOf: [ref('Film'), ref('Poster')] })])(
  '%j has no conversion at all',
  async (schema) => {
    expect(await conversionFor(echoing(schema), SCHEMAS, { schemas: CHANGES })).toBeUndefined()
  },
)

describe('an operation', () => {
  const convert = (operation, changes, more) =>
    conversionFor({ '/': { ...operation, ...more } }, SCHEMAS, { schemas: CHANGES, ...changes })

  test('converts each response by its status and type', async () => {
    const content = {
      ...json(listOf(ref('Book'))).content,
      'text/csv': { schema: text },
      'application/x-ndjson': { schema: ref('Book') },
    }
    const responses = {
      200: { content },
      404: json(ref('Poster')),
      '4XX': json(ref('Book'), 'application/problem+json'),
    }
    const { response } = await convert({ get: { responses } })
    for (const type of ['application/json', 'application/yaml', 'text/csv', 'application/x-ndjson']) {
      expect(response(200, type).value([now], recordingContext())).toEqual([old])
    }
    expect(response(409, 'application/json').value(now, recordingContext())).toEqual(old)
    expect([response(404, 'application/json'), response(500, 'application/json')]).toEqual([
      undefined,
      undefined,
    ])
  })

  test('takes the target of a patch from its path, and fills nothing in', async () => {
    const content = {
      'application/json-patch+json': { schema: listOf({}) },
      'application/merge-patch+json': {},
      'image/png': {},
    }
    const schemas = { Book: { ...CHANGES.Book, added: { status: { request: 'sold' } } } }
    const { request, skipsRequest } = await convert(
      { patch: { requestBody: { content } } },
      { schemas },
      { get: { responses: { 200: json(ref('Book')) } } },
    )
    expect(
      request([{ op: 'remove', path: '/sequel/name' }], recordingContext('application/json-patch+json')),
    ).toEqual([{ op: 'remove', path: '/sequel/title' }])
    expect(request({ name: null }, recordingContext('application/merge-patch+json'))).toEqual({ title: null })
    expect(['image/png', 'application/merge-patch+json'].map(skipsRequest)).toEqual([true, false])
  })

  test('follows a pointer through unions within unions', async () => {
    const branch = (kind) => object({ kind: tag(kind), next: ref('Node'), book: ref('Book') }, 'kind')
    const schemas = { ...SCHEMAS, Node: { oneOf: [branch('a'), branch('b')] } }
    const patch = {
      requestBody: json({}, 'application/json-patch+json'),
      responses: { 200: json(ref('Node')) },
    }
    const { request } = await conversionFor({ '/': { patch } }, schemas, { schemas: CHANGES })
    const removing = (name) => [{ op: 'remove', path: `${'/next'.repeat(90)}/book/${name}` }]
    expect(request(removing('name'), recordingContext('application/json-patch+json'))).toEqual(
      removing('title'),
    )
  })

  test('fills no constant into a PATCH, whatever its schema requires', async () => {
    const patching = async (added) => {
      const { request } = await convert(
        { patch: { requestBody: json(ref('Book')) } },
        { schemas: { Book: { added } } },
      )
      return request({}, recordingContext('application/json'))
    }
    expect(await patching({ status: { request: 'sold' } })).toEqual({})
    expect(await patching({ pages: { request: 1 } })).toEqual({})
  })

  test('converts the schemas of its parameters', async () => {
    const parameters = [
      query('is', listOf(ref('Status'))),
      query('like', ref('Book'), { style: 'deepObject' }),
    ]
    const conversion = await convert({ get: { parameters } })
    const context = recordingContext()
    expect(decodeURIComponent(conversion.query('is=lent&like[name]=E&like[status]=lent', context))).toBe(
      'is=on_loan&like[title]=E&like[status]=on_loan',
    )
    expect(context.changes).toEqual(['Book.renamed.name', 'Status.values.lent'])
  })
})

describe('start-up', () => {
  const get = {
    operationId: 'find',
    parameters: [query('size', integer)],
    responses: { 200: json(ref('Book')) },
  }
  const start = async (changes, paths = { '/books/{id}': { get } }) => {
    const previous = documentOf(paths, { ...SCHEMAS, Book: object({ name: text }) })
    return withOpenApi(acme(), await loadOpenApi(documentOf(paths, SCHEMAS)), {
      changes,
      previous: await loadOpenApi(previous),
    })
  }
  const ofBook = (Book) => ({ 7: { schemas: { Book } } })
  const ofFind = (changes, name = 'get /books/:key') => ({ 7: { operations: { [name]: changes } } })

  test.each([
    [{ 6: {} }, '[changes.6] is for version 6, but this server serves [8, 7]. Delete it'],
    [{ 8: {} }, '[changes.8] is the current major'],
    [{ schemas: {} }, '[changes.schemas] is no major'],
    [
      { 7: { schemas: { Bok: {} } } },
      'names [Bok], which is no schema of the current document (did you mean [Book]',
    ],
    [
      ofBook({ renamed: { name: 'titel' } }),
      'no field of [Book] in the current document (did you mean [title]?)',
    ],
    [ofBook({ removed: ['nam'] }), 'no field of [Book] in the previous document (did you mean [name]?)'],
    [ofBook({ added: ['sequel.isbn'] }), 'names [isbn], which is no field'],
    [ofBook({ values: { status: { lent: 'loan' } } }), 'names [loan], which is no value'],
    [ofBook({ values: { lent: 'on_loan' } }), 'must name a field first'],
    [ofFind({}, 'GET /book/{id}'), '(did you mean [GET /books/{id}]?)'],
    [
      ofFind({ query: { added: ['sise'] } }),
      'no query parameter of [GET /books/{id}] in the current document',
    ],
    [ofFind({ query: { renamed: { count: 'size' } } }, 'find'), 'names [count], which is no query parameter'],
    [ofFind({ headers: { added: ['X-A'] } }), 'names [X-A], which is no header'],
    [ofFind({ status: { 200: 201 } }), 'names [201], which is no status'],
  ])('%j is refused', (changes, message) => expect(start(changes)).rejects.toThrow(message))

  test('a union that cannot be decided is refused, unless a function takes over', async () => {
    const schemas = {
      A: object({ title: text }),
      B: object({ title: text }),
      Holder: object({ it: { oneOf: [ref('A'), ref('B')] } }),
    }
    const changes = { A: { renamed: { name: 'title' } } }
    await expect(convertersFor(ref('Holder'), schemas, changes)).rejects.toThrow(
      /Holder\/properties\/it: nothing tells \[A\] from \[B\].*discriminator/,
    )
    const same = (value) => value
    await expectBothWays(
      ref('Holder'),
      { it: now },
      { it: now },
      { ...changes, Holder: { converted: { it: { request: same, response: same } } } },
      schemas,
    )
  })

  test('a changed schema under a condition is refused', () =>
    expect(convertersFor({ if: {}, else: ref('Book') }, SCHEMAS, CHANGES)).rejects.toThrow(
      'under a condition',
    ))
})

test('a value of a named schema is converted to a major', async () => {
  const catFor = converterFor(await loadOpenApi(documentOf({}, SCHEMAS)), 'Cat', {
    changes: { 7: { schemas: CHANGES } },
  })
  expect([7, 8].map((major) => catFor({ likes: now }, major))).toEqual([{ likes: old }, { likes: now }])
  expect(() => catFor({}, 6)).toThrow('[major] must be one of [8, 7], not 6')
})

test('changes are read from YAML, JSON and modules, and a fault names its line', async () => {
  const changes = { 7: { schemas: { Book: CHANGES.Book } } }
  const folder = folderOf({
    'a.yaml': '\uFEFF7:\r\n  schemas:\r\n    Book:\r\n      renamed: { name: title }\r\n',
    'a.json': changes,
    'a.mjs': `export default ${JSON.stringify(changes)}`,
    'empty.yaml': '# nothing\n',
    'named.mjs': 'export const changes = {}',
    'bad.yaml': '7:\n  schemas:\n    Book:\n      rename: { name: title }\n',
  })
  const load = (name) => loadChanges(join(folder, name))
  for (const name of ['a.yaml', 'a.json', 'a.mjs']) expect(await load(name)).toEqual(changes)
  await expect(load('named.mjs')).rejects.toThrow('must be its default export')
  await expect(load('bad.yaml')).rejects.toThrow('bad.yaml:4: [changes.7.schemas.Book.rename] is unknown')
  await expect(load('none.js')).rejects.toThrow('there is no such file')
  await expect(load('empty.yaml')).rejects.toThrow('the file is empty')
})
