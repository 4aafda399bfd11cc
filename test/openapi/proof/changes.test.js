import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { folderOf } from '../../support/files.js'
import {
  answering,
  diff,
  documentOf,
  failures,
  idsOf,
  integer,
  json,
  object,
  ref,
  string,
  withBook,
  withOperation,
} from './documents.js'

const onBook = (Book) => ({ 7: { schemas: { Book } } })
const judge = (old, now, Book, options) =>
  diff(withBook(old), withBook(now), { changes: onBook(Book), ...options })
const same = { request: (value) => value, response: (value) => value }
const status = (...values) => object({ status: { enum: values } })

const closed = (properties) => ({
  ...object(properties, Object.keys(properties)),
  additionalProperties: false,
})

const COVERED = [
  [
    'a rename',
    object({ name: string }, ['name']),
    object({ title: string }, ['title']),
    { renamed: { name: 'title' } },
  ],
  [
    'a swap',
    object({ a: string, b: integer }),
    object({ a: integer, b: string }),
    { renamed: { a: 'b', b: 'a' } },
  ],
  [
    'a move',
    object({ by: string }, ['by']),
    object({ author: object({ name: string }, ['name']) }, ['author']),
    { renamed: { by: 'author.name' } },
  ],
  [
    'a move into a closed object',
    closed({ city: string }),
    closed({ address: closed({ city: string }) }),
    { renamed: { city: 'address.city' } },
  ],
  [
    'a move out',
    object({ a: object({ b: string, c: string }) }),
    object({ a: object({ c: string }), b: string }),
    { renamed: { 'a.b': 'b' } },
  ],
  [
    'a rename in a list',
    object({ l: { items: object({ a: string }) } }),
    object({ l: { items: object({ b: string }) } }),
    { renamed: { 'l.a': 'l.b' } },
  ],
  ['a rename in a cycle', object({ a: ref('Book') }), object({ b: ref('Book') }), { renamed: { a: 'b' } }],
  ['a removal', object({ shelf: string }, ['shelf']), object({}), { removed: { shelf: { response: '' } } }],
  [
    'an addition',
    object({}),
    object({ isbn: string }, ['isbn']),
    { added: { isbn: { request: 'unknown' } } },
  ],
  [
    'values',
    status('in', 'lent'),
    status('in', 'on_loan', 'overdue'),
    { values: { status: { lent: ['on_loan', 'overdue'] } } },
  ],
  [
    'numbers that become words',
    status(0, 1),
    status('off', 'on'),
    { values: { status: { 0: 'off', 1: 'on' } } },
  ],
  [
    'functions',
    object({ year: integer }),
    object({ year: { ...string, pattern: '^-?\\d{1,9}$' } }),
    { converted: { year: { request: String, response: Number } } },
  ],
]

test.each(COVERED)('%s breaks, until it is declared', async (_, old, now, Book) => {
  expect(failures(await diff(withBook(old), withBook(now)))).not.toEqual([])
  const findings = await judge(old, now, Book, { samples: 30 })
  expect(idsOf(findings, 'breaking', 'invalid', 'unclear')).toEqual([])
  expect(idsOf(findings, 'covered')).not.toEqual([])
})

test.each([
  [
    'a rename, a new type',
    object({ name: integer }),
    object({ title: string }),
    { renamed: { name: 'title' } },
    'type-changed:Book.title',
  ],
  [
    'a removal, a required response',
    object({ a: string }, ['a']),
    object({}),
    { removed: ['a'] },
    'property-removed:Book.a',
  ],
  [
    'a filling that does not fit',
    object({}),
    object({ a: integer }, ['a']),
    { added: { a: { request: 'x' } } },
    'property-added:Book.a',
  ],
  [
    'an addition, responses that had it',
    object({ a: string }),
    object({ a: string }, ['a']),
    { added: { a: { request: '' } } },
    'property-removed:Book.a',
  ],
  [
    'one value, another',
    status('a'),
    status('b', 'c'),
    { values: { status: { a: 'b' } } },
    'value-added:Book.status:c',
  ],
  [
    'one function, the other direction',
    object({ a: integer }),
    object({ a: string }),
    { converted: { a: { request: String } } },
    'type-changed:Book.a',
  ],
  [
    'a function, null',
    object({ a: { type: ['integer', 'null'] } }),
    object({ a: string }),
    { converted: { a: same } },
    'null-removed:Book.a',
  ],
])('a declaration covers only what it mends: %s', async (_, old, now, Book, id) => {
  expect(failures(await judge(old, now, Book))).toEqual([id])
})

test('changes to one schema do not cover a look-alike', async () => {
  const api = (name) =>
    withBook(object({ [name]: string, author: ref('Author') }), { Author: object({ [name]: string }) })
  expect(
    failures(await diff(api('name'), api('title'), { changes: onBook({ renamed: { name: 'title' } }) })),
  ).toEqual(['property-removed:Author.name'])
})

test.each([
  [{ added: ['a'] }, 'declaration-unused:Book.added.a'],
  [{ removed: ['a'] }, 'declaration-unused:Book.removed.a'],
  [{ converted: { a: same } }, 'declaration-unused:Book.converted.a'],
  [{ values: { a: { x: 'x' } } }, 'declaration-unused:Book.values.a.x'],
  [{ renamed: { nmae: 'a' } }, 'changes-refused:Book.renamed'],
])('a declaration that matches no difference is a finding: %j', async (Book, id) => {
  const book = object({ a: { enum: ['x', 'y'] } })
  expect(failures(await judge(book, book, Book))).toContain(id)
})

test('a declaration may be for a schema that no operation has', async () => {
  const api = (name) => withBook(string, { Event: object({ [name]: string }) })
  expect(
    await diff(api('a'), api('b'), { changes: { 7: { schemas: { Event: { renamed: { a: 'b' } } } } } }),
  ).toEqual([])
})

const parameters = (...all) => all.map(([name, place, schema = integer]) => ({ name, in: place, schema }))
const OLD_OPERATION = withOperation({
  parameters: parameters(['count', 'query'], ['X-Key', 'header']),
  responses: { 200: {} },
})
const OPERATION = withOperation({
  parameters: parameters(['size', 'query'], ['X-Api-Key', 'header']),
  responses: { 201: {} },
})

test('the declarations that are printed cover the breaks, once a person has chosen what is filled in', async () => {
  const old = object(
    { name: string, first_seen: integer, shelf: { type: 'boolean' }, status: { enum: ['in', 'on-loan'] } },
    ['name', 'shelf'],
  )
  const now = object(
    { title: string, firstSeen: integer, tags: { type: 'array' }, status: { enum: ['in', 'ON_LOAN'] } },
    ['title', 'tags'],
  )
  const declarations = (await diff(withBook(old), withBook(now))).flatMap(
    ({ declaration }) => declaration?.schemas.Book ?? [],
  )
  const Book = {}
  for (const [kind, entries] of declarations.flatMap(Object.entries))
    Book[kind] = { ...Book[kind], ...entries }
  expect(Book).toEqual({
    renamed: { name: 'title', first_seen: 'firstSeen' },
    removed: { shelf: {} },
    added: { tags: {} },
    values: { status: { 'on-loan': ['ON_LOAN'] } },
  })
  expect(failures(await judge(old, now, Book))).toEqual([
    'property-removed:Book.shelf',
    'property-added:Book.tags',
  ])
  const chosen = { ...Book, removed: { shelf: { response: false } }, added: { tags: { request: [] } } }
  expect(failures(await judge(old, now, chosen, { samples: 30 }))).toEqual([])
})

test("an operation's parameters, headers and status are guessed and covered", async () => {
  const entries = (await diff(OLD_OPERATION, OPERATION)).flatMap(
    ({ declaration }) => declaration?.operations['GET /books'] ?? [],
  )
  const declared = Object.assign({}, ...entries)
  expect(declared).toEqual({
    query: { renamed: { count: 'size' } },
    headers: { renamed: { 'X-Key': 'X-Api-Key' } },
    status: { 200: 201 },
  })
  const findings = await diff(OLD_OPERATION, OPERATION, {
    changes: { 7: { operations: { 'get /books': declared } } },
    samples: 20,
  })
  expect(findings.map(({ verdict }) => verdict)).toEqual(['covered', 'covered', 'covered'])
})

test("a schema's changes cover a query parameter, but not a cookie", async () => {
  const api = (value) => ({
    ...withOperation({ parameters: parameters(['a', 'query', ref('State')], ['b', 'cookie', ref('State')]) }),
    components: { schemas: { State: { enum: [value] } } },
  })
  const findings = await diff(api('lent'), api('out'), {
    changes: { 7: { schemas: { State: { values: { lent: 'out' } } } } },
  })
  expect(failures(findings)).toEqual(['value-removed:State:lent:unconverted'])
  expect([findings[0].declaration, findings[0].hint]).toEqual([undefined, expect.stringContaining('cookie')])
})

test('a move into a new object is guessed before a rename', async () => {
  const findings = await diff(
    withBook(object({ city: string })),
    withBook(object({ currency: string, address: object({ city: string }) })),
  )
  expect(findings[0].declaration).toEqual({ schemas: { Book: { renamed: { city: 'address.city' } } } })
})

test('a body that the server does not convert is not covered', async () => {
  const xml = { responses: { 200: { content: { 'application/xml': { schema: ref('Book') } } } } }
  const webhooks = { lent: { post: { requestBody: json(ref('Book')) } } }
  const api = (name) =>
    documentOf(
      { '/a': { get: xml, put: answering(ref('Book')) } },
      { Book: object({ [name]: string }) },
      { webhooks },
    )
  const findings = await diff(api('name'), api('title'), { changes: onBook({ renamed: { name: 'title' } }) })
  expect(failures(findings)).toEqual(['body-unconverted:GET /a response.200:application/xml'])
  expect(idsOf(findings, 'unclear')).toEqual(['body-unconverted:webhook POST lent body:application/json'])
})

test('a value that was split is unclear as a parameter', async () => {
  const api = (...values) => withOperation({ parameters: parameters(['state', 'query', { enum: values }]) })
  const changes = { 7: { operations: { 'GET /books': { query: { values: { state: { a: ['b', 'c'] } } } } } } }
  expect(idsOf(await diff(api('a'), api('b', 'c'), { changes }), 'breaking', 'unclear')).toEqual([
    'value-split:GET /books query.state:a',
  ])
})

test("an API key's new name is a break that a rename covers, and its scheme's is none", async () => {
  const api = (scheme, name) => ({
    ...withOperation({ security: [{ [scheme]: [] }] }),
    components: { securitySchemes: { [scheme]: { type: 'apiKey', in: 'header', name } } },
  })
  expect(await diff(api('a', 'X-Key'), api('b', 'x-key'))).toEqual([])
  const [{ verdict, declaration }] = await diff(api('a', 'X-Key'), api('a', 'X-Token'))
  expect(verdict).toBe('breaking')
  expect(await diff(api('a', 'X-Key'), api('a', 'X-Token'), { changes: { 7: declaration } })).toMatchObject([
    { verdict: 'covered' },
  ])
})

describe('accept', () => {
  const [old, now] = [9, 5].map((maxLength) => withBook(object({ a: { maxLength } })))
  const ID = 'max-length-changed:Book.a'

  test.each([
    ['a.txt', `# Meant\r\n${ID}  # Too long\r\n`, 'Too long'],
    ['a.txt', `breaking  ${ID}\n          api.yaml:3: Book.a changed.\n\n1 breaking, 2 allowed`, undefined],
    ['a', `\u00a0${ID}\u00a0`, undefined],
    ['a.yaml', `- ${ID}`, undefined],
    ['a.yml', `${ID}: Too long`, 'Too long'],
    ['a.json', [ID], undefined],
  ])('reads %s: %j', async (name, content, reason) => {
    const accept = join(folderOf({ [name]: content }), name)
    expect(await diff(old, now, { accept })).toMatchObject([{ id: ID, verdict: 'accepted', reason }])
  })

  test('tells of an entry that matches nothing, and refuses a line that is no id', async () => {
    expect((await diff(old, now, { accept: ['a:b'] })).map(({ verdict }) => verdict)).toEqual([
      'breaking',
      'unused',
    ])
    await expect(diff(old, now, { accept: join(folderOf({ a: '\nBook.a' }), 'a') })).rejects.toThrow(
      /a:2: expected an id/,
    )
  })
})

describe('samples', () => {
  const price = (schema, more) =>
    object({ title: string, tags: { items: string }, price: schema, ...more }, ['price'])
  const [cents, euros] = [price({ ...integer, minimum: 0 }), price({ type: 'number', minimum: 0 })]
  const converting = (response) => ({ converted: { price: { request: (value) => value / 100, response } } })
  const options = { samples: 100 }

  test('pass a right function', async () => {
    expect(
      failures(
        await judge(
          cents,
          euros,
          converting((value) => Math.round(value * 100)),
          options,
        ),
      ),
    ).toEqual([])
  })

  test('show the smallest value that a wrong one fails on, the same for the same seed', async () => {
    const run = () =>
      judge(
        cents,
        euros,
        converting((value) => (value > 1000 ? String(value) : Math.round(value))),
        options,
      )
    const [finding] = await run()
    expect(finding).toMatchObject({ id: 'sample-failed:POST /books response.200', direction: 'response' })
    expect(Object.keys(finding.sample)).toEqual(['price'])
    expect(finding.sample.price).toBeLessThanOrEqual(1001)
    expect(finding.message).toContain('/price must be integer')
    expect((await run())[0]).toEqual(finding)
  })

  test('doubt a pair of functions that does not give a value back', async () => {
    const doubts = async (factor) =>
      idsOf(
        await judge(
          cents,
          euros,
          converting((value) => Math.round(value * factor)),
          options,
        ),
        'unclear',
      )
    expect([await doubts(100), await doubts(10)]).toEqual([[], ['round-trip:Book.converted.price']])
  })

  test('catch a function that throws', async () => {
    const [finding] = await judge(
      cents,
      euros,
      converting((value) => value.cents.length),
      options,
    )
    expect([finding.sample, finding.message]).toEqual([{ price: 0 }, expect.stringContaining('throw')])
  })

  test('catch a function of a query parameter', async () => {
    const api = (minimum) =>
      withOperation({ parameters: parameters(['page', 'query', { ...integer, minimum }]) })
    const run = (request) =>
      diff(api(0), api(1), {
        changes: { 7: { operations: { 'GET /books': { query: { converted: { page: { request } } } } } } },
        ...options,
      })
    expect(failures(await run((page) => Number(page) + 1))).toEqual([])
    expect((await run((page) => Number(page) * 2))[0].sample).toEqual({ page: 0 })
  })

  test('read a query string back as its schemas take it', async () => {
    const either = {
      oneOf: [
        { enum: ['all', 'none'] },
        integer,
        { type: 'array', minItems: 1, items: { enum: ['a', 'b'] } },
      ],
    }
    const api = (name) =>
      withOperation({ parameters: [{ name, in: 'query', required: true, explode: false, schema: either }] })
    const changes = { 7: { operations: { 'GET /books': { query: { renamed: { a: 'b' } } } } } }
    expect((await diff(api('a'), api('b'), { changes, ...options })).map(({ verdict }) => verdict)).toEqual([
      'covered',
    ])
  })

  test('do not fail again on a break that is accepted, nor let it hide a wrong function', async () => {
    const now = price({ type: 'number', minimum: 0 }, { title: { ...string, maxLength: 1 }, isbn: string })
    now.required.push('isbn')
    const accept = ['max-length-changed:Book.title', 'property-added:Book.isbn']
    const run = (request) =>
      judge(cents, now, { converted: { price: { request, response: Math.round } } }, { ...options, accept })
    expect(failures(await run(Number))).toEqual([])
    expect(failures(await run(String))).toEqual(['sample-failed:POST /books body'])
  })

  test('say so where nothing could be tested', async () => {
    const api = (schema) => price(schema, { price: { ...schema, minimum: 2, maximum: 1 } })
    const findings = await judge(api(integer), api({ type: 'number' }), converting(Number), options)
    expect(idsOf(findings, 'unclear')).toEqual(
      expect.arrayContaining([
        'function-untested:Book.converted.price.request',
        'sample-missing:POST /books body',
      ]),
    )
  })
})
