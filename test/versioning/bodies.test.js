import { text as textOf } from 'node:stream/consumers'
import { migrateFields, RefusalError } from 'compatible-with'
import { inFrontOf } from 'compatible-with/node'
import { withOpenApi } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import { JSON_BODY, serveListener } from '../support/http.js'
import { acme } from '../support/policies.js'
import { answering, serveRelease } from '../support/releases.js'

const serveBody = (body, schemas) =>
  serveRelease({ schemas, operations: { 'POST /x': { request: body, response: body } } })

/** An app that answers with the lines that it was sent. */
async function serveLines(changes, type) {
  const policy = acme({ defaultVersion: 7, consumes: [type], produces: [type], changes: { 7: changes } })
  const seen = []
  const { send } = await serveListener(
    inFrontOf(policy, async (req, res) => {
      const lines = await textOf(req)
      seen.push(
        ...lines
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line)),
      )
      res.setHeader('content-type', type).end(lines)
    }),
  )
  return { send, seen }
}

const retyped = (was, now) => ({ retyped: { a: { was, now } } })

test.each([
  [retyped('number', 'string'), { a: 1.5 }, { a: '1.5' }],
  [retyped('string', 'number'), { a: ['1', null] }, { a: [1, null] }],
  [retyped('number', 'boolean'), { a: 0 }, { a: false }],
  [retyped('string', 'boolean'), { a: 'true' }, { a: true }],
  [retyped('commas', 'list'), { a: 'x,y' }, { a: ['x', 'y'] }],
  [retyped('commas', 'list'), { a: '' }, { a: [] }],
  [retyped('list', 'commas'), { a: ['x', 'y'] }, { a: 'x,y' }],
  [retyped('string', 'list'), { a: 'x' }, { a: ['x'] }],
  [retyped('list', 'number'), { a: [1] }, { a: 1 }],
  [retyped('unix-time', 'date-time'), { a: 86_400 }, { a: '1970-01-02T00:00:00.000Z' }],
  [retyped('date-time', 'unix-time'), { a: '1970-01-02T00:00:00.000Z' }, { a: 86_400 }],
  [retyped('number', 'list'), { a: null }, { a: null }],
  [{ ...retyped('commas', 'list'), values: { a: { x: 'z' } } }, { a: 'x,y' }, { a: ['z', 'y'] }],
  [{ ...retyped('list', 'commas'), values: { a: { x: 'z' } } }, { a: ['x', 'y'] }, { a: 'z,y' }],
  [
    { ...retyped('number', 'string'), values: { a: { 0: 'none' } } },
    [{ a: 0 }, { a: 2 }],
    [{ a: 'none' }, { a: '2' }],
  ],
  [
    { ...retyped('string', 'number'), values: { a: { none: 0 } } },
    [{ a: 'none' }, { a: '2' }],
    [{ a: 0 }, { a: 2 }],
  ],
  [{ ...retyped('number', 'string'), renamed: { b: 'a' } }, { b: 1 }, { a: '1' }],
  [{ ...retyped('string', 'list'), holds: { a: 'Writer' } }, { a: { nick: 1 } }, { a: [{ handle: 1 }] }],
  [{ wrapped: 'data.all', schema: 'Writer' }, [{ nick: 1 }], { data: { all: [{ handle: 1 }] } }],
  [{ unwrapped: 'writer', schema: 'Writer' }, { writer: { nick: 1 } }, { handle: 1 }],
  [{ unwrapped: 'old', wrapped: 'new' }, { old: null }, { new: null }],
  [
    'Writer',
    { nick: 1, friends: [{ nick: 2, friends: [{ nick: 3 }] }] },
    { handle: 1, friends: [{ handle: 2, friends: [{ handle: 3 }] }] },
  ],
  [
    { schema: 'Writer', renamed: { b: 'a' } },
    { nick: 1, b: 2 },
    { handle: 1, a: 2 },
  ],
  [
    { holds: { 'byId.*': 'Writer' } },
    { byId: { x: { nick: 1 } }, nick: 2 },
    { byId: { x: { handle: 1 } }, nick: 2 },
  ],
  [
    { fieldNames: { select: 'Writer' } },
    { select: 'friends(nick,friends{nick}),nick(nick),nick' },
    { select: 'friends(handle,friends{handle}),handle(nick),handle' },
  ],
  [
    { fieldNames: { sort: 'Writer' } },
    { sort: ['-nick', 'friends.nick desc'] },
    { sort: ['-handle', 'friends.handle desc'] },
  ],
  ['Price', [100, 250], [1, 2.5]],
  [
    { removed: { a: { from: 'all.0' } }, added: { all: { request: ({ a }) => [a] } } },
    { a: 1 },
    { all: [1] },
  ],
  [{ added: { 'b.copy': { from: 'a' } } }, { b: { a: 1 } }, { b: { a: 1, copy: 1 } }],
])('%j takes %j to %j, and back', async (declared, old, current) => {
  const { call } = await serveBody(declared, {
    Writer: { renamed: { nick: 'handle' }, holds: { friends: 'Writer' } },
    Price: { converted: { request: (cents) => cents / 100, response: (price) => price * 100 } },
  })
  const { app, json } = await call('POST /x', { body: old, answer: current })
  expect(app.body).toEqual(current)
  expect(json).toEqual(old)
})

test('an empty parent that the current document lacks is dropped', async () => {
  const content = {
    'application/json': { schema: { type: 'object', properties: { priority: { type: 'string' } } } },
  }
  const post = { requestBody: { content }, responses: { 200: { description: 'Done' } } }
  const document = {
    openapi: '3.1.0',
    info: { title: 'Transfers', version: '8.0.0' },
    paths: { '/x': { post } },
  }
  const operations = { 'POST /x': { request: { renamed: { 'bank.priority': 'priority' } } } }
  const policy = withOpenApi(acme({ defaultVersion: 7, changes: { 7: { operations } } }), document)
  const { send } = await serveListener(inFrontOf(policy, async (req, res) => res.end(await textOf(req))))
  expect((await send('/x', { body: '{"bank":{}}', headers: JSON_BODY })).text).toBe('{}')
})

describe('retyped', () => {
  test('a list gives its first item', async () => {
    const { call } = await serveBody(retyped('string', 'list'))
    const { json } = await call('POST /x', { answer: [{ a: ['x', 'y'] }, { a: [] }] })
    expect(json).toEqual([{ a: 'x' }, { a: null }])
  })

  test('a number keeps every digit', async () => {
    const { call } = await serveBody(retyped('number', 'string'))
    expect((await call('POST /x', { answer: { a: '1726275868403174266' } })).text).toBe(
      '{"a":1726275868403174266}',
    )
  })

  test('a date may have an offset, or be a Date', async () => {
    const { call } = await serveBody(retyped('unix-time', 'date-time'))
    const { json } = await call('POST /x', {
      answer: [{ a: '1970-01-01T02:00:01.9+02:00' }, { a: new Date(5000) }],
    })
    expect(json).toEqual([{ a: 1 }, { a: 5 }])
  })

  test.each([
    ['string', 'number', 'ten', 'is not a number'],
    ['string', 'number', '', 'is not a number'],
    ['string', 'number', '0x10', 'is not a number'],
    ['number', 'string', { x: 1 }, 'is not a number'],
    ['string', 'boolean', 'maybe', 'is not true or false'],
    ['date-time', 'unix-time', '2026-02-31T00:00:00Z', 'is not a date and a time'],
    ['unix-time', 'date-time', 1e15, 'is not a time in seconds'],
    ['list', 'commas', ['a,b'], 'has an item that cannot stand in a list with commas'],
  ])('%s to %s refuses %j by its old name', async (was, now, value, problem) => {
    const { call } = await serveBody({ ...retyped(was, now), renamed: { b: 'a' } })
    const { status, json } = await call('POST /x', { body: { b: value } })
    expect([status, json.detail]).toEqual([400, expect.stringContaining(`Field [b] ${problem}`)])
  })

  test('a response that cannot be converted is an error', async () => {
    const { call, errors } = await serveBody(retyped('number', 'string'))
    expect((await call('POST /x', { answer: { a: 'b-1' } })).status).toBe(500)
    expect(errors.join()).toContain('[response.retyped.a] cannot convert this response')
  })

  test.each([
    [retyped('commas', 'list'), 'a=x,y%2Cz&b=1&a=w', 'a=x&a=y%2Cz&a=w&b=1'],
    [retyped('commas', 'list'), 'a=x%2Cy', 'a=x&a=y'],
    [retyped('list', 'commas'), 'a[]=x&b=1&a[]=y%20z', 'a=x,y%20z&b=1'],
    [retyped('unix-time', 'date-time'), 'a=0', 'a=1970-01-01T00%3A00%3A00.000Z'],
    [{ defaults: { a: { request: 10 } } }, 'b=1', 'b=1&a=10'],
    [{ defaults: { a: { request: 10 } } }, 'a=2', 'a=2'],
    [{ added: { a: { from: 'b' } } }, 'b=1', 'b=1&a=1'],
    [{ fieldNames: { a: 'Book' } }, 'a=-name,names,name:asc&b=name', 'a=-title,names,title:asc&b=name'],
    [{ fieldNames: { a: 'Book' } }, "a=name+eq+'name'", "a=title%20eq%20'name'"],
    [{ fieldNames: { a: 'Book' } }, 'a=has(name,1),(name)', 'a=has(title,1),(title)'],
    [{ fieldNames: { a: 'Book' } }, 'a[name][gt]=name', 'a%5Btitle%5D%5Bgt%5D=name'],
  ])('in a query, %j takes [%s] to [%s]', async (query, old, current) => {
    const { call } = await serveRelease({
      schemas: { Book: { renamed: { name: 'title' } } },
      operations: { 'GET /x': { query } },
    })
    expect((await call(`GET /x?${old}`)).app.request).toBe(`GET /x?${current}`)
  })
})

describe('defaults', () => {
  const defaults = { a: { request: 'up', response: 'down' } }

  test.each([
    [
      {},
      [{}, { a: null }, { a: '' }],
      [{ a: 'up' }, { a: 'up' }, { a: '' }],
      [{ a: 'down' }, { a: 'down' }, { a: '' }],
    ],
    [{ b: 'a' }, [{}], [{ a: 'up' }], [{ b: 'down' }]],
    [{ 'b.c': 'a' }, [{}], [{ a: 'up' }], [{ b: { c: 'down' } }]],
  ])(
    'with the renames %j, they take the place of what is absent or null',
    async (renamed, value, up, down) => {
      const { call } = await serveBody({ renamed, defaults })
      const { app, json } = await call('POST /x', { body: value, answer: value })
      expect([app.body, json]).toEqual([up, down])
    },
  )

  test('one for a field that moved into an object is in no conflict with it', async () => {
    const { call } = await serveBody({ renamed: { a: 'b.a' }, defaults: { 'b.a': { request: 0 } } })
    expect((await call('POST /x', { body: { a: 1, b: {} } })).app.body).toEqual({ b: { a: 1 } })
  })
})

test('each word that a message relies on is warned of, and counted', async () => {
  const { call, changesUsed } = await serveRelease({
    operations: {
      'POST /x': {
        request: {
          unwrapped: 'book',
          renamed: { n: 'a' },
          ...retyped('number', 'string'),
          defaults: { b: { request: 1 } },
        },
        response: { wrapped: 'data' },
      },
    },
  })
  const { warnings } = await call('POST /x', { body: { book: { n: 1 } }, answer: { data: {} } })
  expect(warnings).toEqual(
    expect.arrayContaining([
      'The body is no longer under [book] in version 8.',
      'Field [b] has another default in version 8, and was filled in. Send it.',
      'Field [n] has the type [string] in version 8, and no longer [number].',
      'The response is under [data] in version 8.',
    ]),
  )
  expect(changesUsed().sort()).toEqual([
    'request.defaults.b',
    'request.renamed.n',
    'request.retyped.a',
    'request.unwrapped',
    'response.wrapped',
  ])
})

describe('envelopes', () => {
  test.each([
    [{ title: 1 }, 'The body must be under [book] in version 7.'],
    [{ book: {}, notify: true }, 'Leave out [notify]'],
  ])('a request of %j is refused, and nothing of it is lost', async (body, detail) => {
    const { call } = await serveBody({ unwrapped: 'book' })
    const { status, json } = await call('POST /x', { body })
    expect([status, json.detail]).toEqual([400, expect.stringContaining(detail)])
  })

  test('a response that lacks its envelope is an error', async () => {
    const { call, errors } = await serveBody({ wrapped: 'data' })
    expect((await call('POST /x', { answer: { items: [] } })).status).toBe(500)
    expect(errors.join()).toContain('it has no [data]')
  })

  test('an error has none', async () => {
    const { call } = await serveBody({ unwrapped: 'book' })
    expect((await call('POST /x', { answer: answering(404, { message: 'no' }) })).json).toEqual({
      message: 'no',
    })
  })

  test.each([
    [
      'a step',
      {
        schemas: { Book: { renamed: { name: 'title' }, removed: { shelf: { response: 1 } } } },
        operations: { 'GET /x': { response: 'Book' } },
      },
    ],
    ['migrateFields', undefined, { migrate: { 7: migrateFields({ renamed: { name: 'title' } }) } }],
  ])('with %s, the operator hears once of one that is not declared', async (_, changes, options) => {
    const { call, logs } = await serveRelease(changes, options)
    const advice = () => logs.filter((text) => text.includes('found nothing'))
    await call('GET /x', { answer: { title: 'Emma', related: [{ title: 'Dune' }] } })
    expect(advice()).toEqual([])
    for (const total of [1, 2]) await call('GET /x', { answer: { total, data: [{ title: 'Emma' }] } })
    expect(advice()).toEqual([expect.stringContaining('holds: { "data": schema }')])
  })

  test('each line has one of its own', async () => {
    const type = 'application/x-ndjson'
    const body = { wrapped: 'data', renamed: { name: 'title' } }
    const { send, seen } = await serveLines(
      { operations: { 'POST /x': { request: body, response: body } } },
      type,
    )
    const { text } = await send('/x', {
      body: '{"name":1}\n{"name":2}\n',
      headers: { 'content-type': type, accept: type },
    })
    expect(seen).toEqual([{ data: { title: 1 } }, { data: { title: 2 } }])
    expect(text).toBe('{"name":1}\n{"name":2}\n')
  })

  test('the data of each event is converted', async () => {
    const { call } = await serveBody({ wrapped: 'data', renamed: { name: 'title' } })
    const events = (...all) => all.map((data) => `data: ${data}\n\n`).join('')
    const { text } = await call('POST /x', {
      answer: (_req, res) =>
        res.type('text/event-stream').end(events('{"data":{"title":1}}', '{"ping":1}', '[DONE]')),
    })
    expect(text).toBe(events('{"name":1}', '{"ping":1}', '[DONE]'))
  })
})

describe('functions', () => {
  const schemas = { Book: { renamed: { name: 'title' } } }

  test('are given the old request, the status, and the schemas', async () => {
    const look = async (body, { request: { header, ...head }, status, convert }) => ({
      head: { ...head, key: header('X-Key') },
      status,
      book: convert('Book', body.it),
    })
    const { call } = await serveRelease({
      schemas,
      operations: {
        'POST /x/{id}': {
          was: 'PUT /old/{kind}/{id}',
          request: { converted: look },
          response: { converted: { response: look } },
        },
      },
    })
    const { app, json } = await call('PUT /old/a%20b/1?q=1&q=2&n=3', {
      body: { it: { name: 1 } },
      headers: { 'x-key': 'k' },
      answer: answering(201, { it: { title: 2 } }),
    })
    const head = {
      method: 'PUT',
      path: '/old/a%20b/1',
      params: { kind: 'a b', id: '1' },
      query: { q: ['1', '2'], n: '3' },
      key: 'k',
    }
    expect(app.body).toEqual({ head, book: { title: 1 } })
    expect(json).toEqual({ head, status: 201, book: { name: 2 } })
  })

  test.each([
    [
      { renamed: { b: 'a' }, converted: { a: { request: (text) => text.trim() } } },
      'Field [b] cannot be converted',
    ],
    [
      { renamed: { b: 'a' }, converted: { a: { request: (key) => ({ x: 1 })[key] } } },
      'Field [b] cannot be converted',
    ],
    [{ added: { c: { request: ({ b }) => b.trim() } } }, 'cannot be converted'],
    [{ converted: async ({ b }) => b.trim() }, 'The body cannot be converted'],
    [{ converted: async () => Promise.reject(new RefusalError('body_invalid', 'Send text.')) }, 'Send text.'],
  ])('bad input to %j is a 400', async (request, detail) => {
    const { call } = await serveRelease({ operations: { 'POST /x': { request } } })
    const { status, json } = await call('POST /x', { body: { b: 5 } })
    expect([status, json.detail]).toEqual([400, expect.stringContaining(detail)])
  })

  test('the operator hears of a function that threw', async () => {
    const { call, logs } = await serveRelease({
      operations: { 'GET /x': { query: { converted: { a: { request: JSON.parse } } } } },
    })
    expect((await call('GET /x?a={')).json.code).toBe('query_parameter_invalid')
    expect(logs.join()).toContain('The function of [query.converted.a] threw SyntaxError')
  })

  test.each([
    Object.assign(new Error('connect ECONNREFUSED'), { syscall: 'connect' }),
    Object.assign(new Error('too many connections'), { code: '53300' }),
    new DOMException('timed out', 'TimeoutError'),
  ])("%s is not the client's fault", async (down) => {
    const { call } = await serveRelease({
      operations: { 'POST /x': { request: { converted: () => Promise.reject(down) } } },
    })
    expect((await call('POST /x', { body: {} })).status).toBe(500)
  })
})

test('a long answer is whole, also where a name that two fields want turns up at its end', async () => {
  const response = {
    wrapped: 'data',
    unwrapped: 'page',
    renamed: { count: 'total', 'rows.name': 'rows.title' },
  }
  const { call } = await serveRelease({ operations: { 'GET /x': { response } } })
  const rows = (name) => Array.from({ length: 30_000 }, (_, id) => ({ id, [name]: 'Émile 📖'.repeat(5) }))
  for (const more of [{}, { count: 0 }]) {
    const { text } = await call('GET /x', { answer: { data: { rows: rows('title'), total: 1, ...more } } })
    expect(text === JSON.stringify({ page: { rows: rows('name'), count: 1 } })).toBe(true)
  }
})

test.each([null, 'text', 1])(
  'an envelope that holds only %j is refused, as a strict parser would',
  async (book) => {
    const { call } = await serveBody({ unwrapped: 'book' })
    expect((await call('POST /x', { body: { book } })).json.detail).toContain(
      'Field [book] must be an object or a list',
    )
  },
)

test('a second JSON text is not dropped with the envelope of the first', async () => {
  const { call } = await serveBody({ wrapped: 'data' })
  const answer = (_req, res) => res.type('json').send('{"data":1}\n{"data":2}')
  expect((await call('POST /x', { body: {}, answer })).status).toBe(500)
})

test('a rename cannot take an item out of a list, and says what can', async () => {
  const { call, errors } = await serveBody({ renamed: { cover: 'images.0' } })
  expect((await call('POST /x', { body: {}, answer: { images: ['a'] } })).status).toBe(500)
  expect(errors.join()).toContain('only [from] can copy')
})

test('a function that gives an invalid date refuses the request', async () => {
  const { call } = await serveBody({ converted: { at: { request: (text) => new Date(text) } } })
  expect((await call('POST /x', { body: { at: 'soon' } })).json.detail).toContain('Field [at] gives no date')
})
