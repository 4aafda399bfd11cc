import { randomUUID } from 'node:crypto'
import { brotliCompressSync, deflateSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { twin } from '../support/http.js'
import { call, compare, heads } from './har.js'

const books = (body, more) => call('GET /books', body, more)
const AT = 'GET /books response.200'
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))

describe('structure', () => {
  test.each([
    [{ a: 1, b: 2 }, { a: 1 }, `property-removed:${AT}.b`],
    [{ a: { b: { c: 1 }, d: 1 } }, { a: { d: 1 } }, `property-removed:${AT}.a.b`],
    [{ items: [{ a: 1, b: 1 }] }, { items: [{ a: 1 }] }, `property-removed:${AT}.items.b`],
    [[{ a: 1, b: 1 }, { a: 1 }], [{ a: 1 }, { a: 1 }], `property-removed:${AT}.b`],
    [
      [
        { a: 1, b: 1 },
        { a: 1, b: 2 },
      ],
      [{ a: 1, b: 1 }, { a: 1 }],
      `property-optional:${AT}.b`,
    ],
    [{ a: null, b: 1 }, { b: 1 }, `property-removed:${AT}.a`],
    [{ id: 1 }, { id: '1' }, `type-changed:${AT}.id`],
    [{ tags: 'a,b' }, { tags: ['a', 'b'] }, `type-changed:${AT}.tags`],
    [{ tags: ['a'] }, { tags: [{ name: 'a' }] }, `type-changed:${AT}.tags`],
    [{ a: [] }, { a: {} }, `type-changed:${AT}.a`],
    [{ a: '' }, { a: null }, `null-added:${AT}.a`],
    [{ due: '2020-01-01T00:00:00Z' }, { due: '2020-01-01' }, `format-changed:${AT}.due`],
    [{ due: '2020-01-01T00:00:00Z' }, { due: '1 Jan 2020' }, `format-changed:${AT}.due`],
    [{ due: 1_800_000_000 }, { due: 1_800_000_000_000 }, `format-changed:${AT}.due`],
    [{ next: '/books?page=2' }, { next: '/books?cursor=2' }, `link-changed:${AT}.next`],
    [{ self: '/books/1' }, { self: '/v2/books/1' }, `link-changed:${AT}.self`],
    [{ self: '/books/1' }, { self: 'http://127.0.0.1:3000/books/1' }, `link-changed:${AT}.self`],
    [{ next: '/books?page=2' }, { next: 'abc' }, `link-changed:${AT}.next`],
    [{ 17: { a: 1, b: 1 } }, { 18: { a: 1 } }, `property-removed:${AT}.*.b`],
    [{ a: 1 }, undefined, `body-removed:${AT}`],
  ])('%j to %j is %s', (old, now, id) => {
    expect(heads(books(old), books(now))).toEqual([`breaking ${id}`])
  })

  test.each([
    ['a new field', { a: 1 }, { a: 1, b: { c: 2 } }],
    ['other values', { a: 1, b: 'x', c: [1] }, { a: 2.5, b: '', c: [1, 2] }],
    ['a null that another item had', [{ a: 1 }, { a: null }], [{ a: null }, { a: null }]],
    ['a list that has items now', { a: [] }, { a: [{ b: 1 }] }],
    ['a map with other ids', { [randomUUID()]: 1 }, { [randomUUID()]: 1 }],
    ['a map with other days', { '2026-01-01': 1 }, { '2026-01-02': 1 }],
    [
      'a link with another port, id and one more parameter',
      { self: 'http://localhost:1/books/1?a=1' },
      { self: 'http://localhost:2/books/2?b=1&a=1' },
    ],
    ['a link with another slug', { self: '/books/dolor-sit' }, { self: '/books/amet' }],
    ["another site's URL", { avatar: 'https://a.example/x/1.png' }, { avatar: 'https://b.example/y?z' }],
    ['a file path', { file: '/usr/a.txt' }, { file: '/opt/lib/b.txt' }],
    ['a large number that looks like a time', { size: 1_500_000_000 }, { size: 12 }],
  ])('%s is no break', (_, old, now) => {
    expect(heads(books(old), books(now))).toEqual([])
  })

  test('says what the recordings leave open', () => {
    expect(heads(books({ a: null, b: [{ c: 1 }] }), books({ a: 'x', b: [] }))).toEqual([
      `unclear type-changed:${AT}.a`,
      `unclear items-not-compared:${AT}.b`,
    ])
    const xml = (text) => books(text, { type: 'application/xml' })
    expect(heads(xml('<a/>'), xml('<b/>'))).toEqual([`unclear body-not-compared:${AT}`])
    const unsaved = books({})
    unsaved.response.content = { size: 900, mimeType: 'application/json' }
    expect(heads(books({ a: 1 }), unsaved)).toEqual([`unclear body-not-compared:${AT}`])
  })

  test('finds a field that only one call has lost', () => {
    const run = (writer) => [
      call('GET /books?with=writer', { a: 1, ...writer }),
      call('GET /books?with=all', { a: 1, writer: {} }),
      books({ a: 1 }),
    ]
    expect(heads(run({ writer: {} }), run({}))).toEqual([`breaking property-removed:${AT}.writer`])
  })

  test('a field that only one of the old runs has may go', () => {
    expect(heads(books({ a: 1, b: 1 }), books({ a: 1 }), books({ a: 1 }))).toEqual([])
  })

  test.each([
    ['application/x-ndjson', '{"a":1,"b":1}\n{"a":2,"b":1}\n', '{"a":1}\n', 'b'],
    [
      'text/event-stream',
      ': hi\n\nevent: x\ndata: {"a":1,\ndata: "b":1}\n\n',
      'event: x\ndata: {"a":1}\n\n',
      'data.b',
    ],
    ['application/x-www-form-urlencoded', 'a=1&b=2', 'a=1', 'b'],
    ['text/plain', '{"a":1,"b":1}', '{"a":1}', 'b'],
  ])('reads the fields of %s', (type, old, now, field) => {
    expect(heads(books(old, { type }), books(now, { type }))).toEqual([
      `breaking property-removed:${AT}.${field}`,
    ])
  })
})

describe('types and headers', () => {
  const headed = (headers) => books({}, { headers })

  test('another media type fails', () => {
    expect(heads(books({ a: 1 }), books({ a: 1 }, { type: 'application/problem+json' }))).toEqual([
      `breaking media-type-removed:${AT}:application/json`,
    ])
  })

  test('so does another charset or version, but not the spelling of UTF-8', () => {
    const typed = (type) => books({ a: 1 }, { type })
    expect(heads(typed('application/json'), typed('Application/JSON;charset="UTF-8"'))).toEqual([])
    expect(heads(typed('application/json'), typed('application/json; charset=iso-8859-1'))).toHaveLength(1)
    expect(heads(typed(twin(7)), typed(twin(8)))).toHaveLength(1)
  })

  test("a vendor's type is the plain one only for a client that asks for it", () => {
    const pinned = books({ a: 1 }, { type: twin(7), sentHeaders: { Accept: twin(7) } })
    expect(heads(books({ a: 1 }), pinned)).toEqual([])
    expect(heads(books({ a: 1 }), books({ a: 1 }, { type: twin(7) }))).toHaveLength(1)
    expect(heads(pinned, books({ a: 1 }, { sentHeaders: { Accept: twin(7) } }))).toHaveLength(1)
  })

  test.each([
    [{ 'X-Total': 3 }, {}, 'header-removed', 'x-total'],
    [{ Allow: 'GET, PUT' }, { Allow: 'GET' }, 'header-removed', 'allow.put'],
    [{ ETag: '"1"' }, {}, 'header-removed', 'etag'],
    [{ 'Retry-After': 3 }, { 'Retry-After': 'Thu, 01 Jan 2026 12:00:00 GMT' }, 'type-changed', 'retry-after'],
    [{ Location: '/books/1' }, { Location: '/titles/1' }, 'link-changed', 'location'],
    [
      { Link: '</books?p=2>; rel="next", </books?p=9>; rel=last' },
      { Link: '</books?p=2>; rel=next' },
      'header-removed',
      'link.last',
    ],
    [
      { Link: '</books?p=2>; rel="next"' },
      { Link: '</books?page=2>; rel="next"' },
      'link-changed',
      'link.next',
    ],
  ])('%j to %j is %s', (old, now, rule, name) => {
    expect(heads(headed(old), headed(now))).toEqual([`breaking ${rule}:${AT} header.${name}`])
  })

  test('a list of names may grow', () => {
    const old = headed({ 'Access-Control-Expose-Headers': 'X-Total' })
    expect(heads(old, headed({ 'Access-Control-Expose-Headers': 'Warning, X-Page, x-total' }), old)).toEqual(
      [],
    )
  })

  test('how an answer travelled does not count', () => {
    const old = headed({
      'Content-Length': 2,
      'Content-Encoding': 'gzip',
      Connection: 'close',
      ':status': 200,
      ETag: '"a"',
    })
    const now = headed({
      'transfer-encoding': 'chunked',
      etag: 'W/"b"',
      Warning: '299 - "old"',
      Link: '</up>; rel="deprecation"',
    })
    expect(heads(old, now, old)).toEqual([])
  })
})

describe('pairing', () => {
  const byId = (...statuses) =>
    statuses.map((status) => call(`GET /books/${randomUUID()}`, { a: 1 }, { status }))

  test('counts the statuses of calls that differ only in an id', () => {
    expect(heads(byId(200, 404, 200), byId(404, 200, 200))).toEqual([])
    expect(heads(byId(200, 403, 403), byId(200, 200, 403))).toEqual([
      'breaking status-removed:GET /books/{id} response.403:200',
    ])
    expect(heads(byId(200, 200), byId(500))).toEqual([
      'breaking status-removed:GET /books/{id} response.200:500',
    ])
  })

  test('finds two fixed calls that have swapped their statuses', () => {
    const run = (one, two) => [
      call('GET /books/1', {}, { status: one }),
      call('GET /books/2', {}, { status: two }),
    ]
    expect(heads(run(200, 404), run(404, 200))).toHaveLength(2)
  })

  test('ids from a counter may go to other tests', () => {
    const run = (kept, deleted) => [
      call('POST /books', { id: kept, name: 'Emma' }, { status: 201, sent: { name: 'Emma' } }),
      call('POST /books', { id: deleted, name: 'Dune' }, { status: 201, sent: { name: 'Dune' } }),
      call(`GET /books/${kept}`, { id: kept, name: 'Emma' }),
      call(`GET /books/${deleted}`, { message: `Book ${deleted} is gone` }, { status: 404 }),
    ]
    expect(heads(run(1, 2), run(2, 1), run(1, 2))).toEqual([])
  })

  test('pairs a request whose body no route has read, or that has gained a field', () => {
    const put = (sent, status) => call('PUT /books/1', {}, { sent, status })
    const unread = put({}, 404)
    unread.request.postData = { size: -1 }
    expect(heads(put({ a: 1 }, 200), unread)).toEqual([
      'breaking status-removed:PUT /books/{id} response.200:404',
    ])
    expect(heads(put({ a: 1 }, 200), put({ a: 1, b: 1 }, 400))).toEqual([
      'breaking status-removed:PUT /books/{id} response.200:400',
    ])
  })

  test('a failed run that was left in the folder still fails', () => {
    expect(heads(books({}), [books({}), books({}, { status: 400 })])).toEqual([
      `breaking status-removed:${AT}:400`,
    ])
  })

  test('takes a slug for a parameter, by the route or because an answer has it', () => {
    const run = (slug, body, pattern) => [
      call('POST /posts', pattern ? {} : { slug }, { status: 201 }),
      call(`GET /posts/${slug}`, body, { pattern }),
    ]
    expect(heads(run('dolor-sit', { a: 1 }), run('amet', {}))).toEqual([
      'breaking property-removed:GET /posts/{id} response.200.a',
    ])
    expect(heads(run('dolor-sit', { a: 1 }, '/posts/:slug'), run('amet', {}, '/articles/:slug'))).toEqual([
      'breaking property-removed:GET /posts/{slug} response.200.a',
    ])
  })

  test('takes a word that differs between the old runs for a parameter', () => {
    const run = (name, body) => call(`GET /users/${name}`, body)
    expect(heads(run('ann', { a: 1 }), run('bob', {}), run('cy', { a: 1 }))).toEqual([
      'breaking property-removed:GET /users/{id} response.200.a',
    ])
  })

  test('a new route is not taken for a parameter of an old one', () => {
    const one = call('GET /books/1', { a: 1 }, { pattern: '/books/:id' })
    const stats = call('GET /books/stats', { b: 1 }, { pattern: '/books/stats' })
    expect(heads(one, [one, stats])).toEqual(['unclear call-not-compared:GET /books/stats:new'])
  })

  test('names the calls that only one run has', () => {
    const old = [books({}), call('GET /api/writers', { a: 1 }), call('GET /books?sort=name', {})]
    const now = [
      books({}),
      call('GET /api/shops', { b: 1 }),
      call('GET /books?sort=name', {}),
      call('GET /books?sort=bad', {}, { status: 400 }),
    ]
    expect(heads(old, now)).toEqual([
      'unclear call-not-compared:GET /api/shops:new',
      'unclear call-not-compared:GET /api/writers:old',
      'unclear call-not-compared:GET /books:new',
    ])
  })

  test('comparing nothing fails, and cannot be accepted', () => {
    const nothing = expect.stringMatching(/^invalid nothing-compared:/)
    expect(heads([], [])).toEqual([nothing, nothing])
    expect(heads(books({}), call('GET /writers', {}), undefined, ['*:*'])).toContainEqual(nothing)
    expect(heads(books({}), books({}), call('GET /writers', {}))).toEqual([nothing])
  })
})

describe('with a second old run', () => {
  test.each([
    [{ price: 9.5 }, { price: 950 }, `value-changed:${AT}.price`],
    [{ state: 'open' }, { state: 'OPEN' }, `value-changed:${AT}.state`],
    [{ id: 'free' }, { id: 'basic' }, `value-changed:${AT}.id`],
    [{ a: null }, { a: 'x' }, `value-changed:${AT}.a`],
    [{ born: '1815-12-23T00:00:00Z' }, { born: '1815-12-22T23:00:00Z' }, `value-changed:${AT}.born`],
    ['{"big":9007199254740993}', '{"big":9007199254740992}', `value-changed:${AT}.big`],
    [{ next: '/books?page=1' }, { next: '/books?page=2' }, `value-changed:${AT}.next`],
    [{ items: [{ a: 1 }, { a: 2 }] }, { items: [{ a: 1 }] }, `value-changed:${AT}.items`],
    [
      [
        { a: 'x', b: 1 },
        { a: 'y', b: 2 },
      ],
      [
        { a: 'y', b: 2 },
        { a: 'x', b: 1 },
      ],
      `order-changed:${AT}`,
    ],
    [[{ id: 1 }, { id: 2 }], [{ id: 2 }, { id: 1 }], `order-changed:${AT}`],
  ])('%j to %j is %s', (old, now, id) => {
    expect(heads(books(old), books(now), books(old))).toContain(`breaking ${id}`)
    expect(heads(books(old), books(now)).filter((head) => head.startsWith('breaking'))).toEqual([])
  })

  test('finds a changed value beside random ones, and in one of several alike calls', () => {
    const run = (price) =>
      [5, price].map((cost) => call(`GET /books/${randomUUID()}`, { cost, seed: Math.random() }))
    expect(heads(run(7), run(8), run(7))).toEqual([
      'breaking value-changed:GET /books/{id} response.200.cost',
    ])
  })

  test('finds a reversed sort of random values', () => {
    const run = (sort) =>
      books(
        times(4, () => ({ name: randomUUID().slice(0, 8) })).sort((a, b) => (a.name < b.name ? sort : -sort)),
      )
    expect(heads(run(-1), run(1), run(-1))).toEqual([`breaking order-changed:${AT}`])
  })

  test.each([
    ['ids', { id: 1, ownerId: 'u1' }, { id: 7, ownerId: 'u9' }],
    ['durations', { took: 0 }, { took: 1 }],
    [
      'stack traces',
      { stack: 'Error: no\n    at f (a.js:1:2)' },
      { stack: 'Error: no\n    at g (b.js:3:4)' },
    ],
    ['ports', { text: 'See http://localhost:3000/help' }, { text: 'See http://localhost:4000/help' }],
    ['secrets', { token: 'one' }, { token: 'two' }],
  ])('%s may differ', (_, old, now) => {
    expect(heads(books(old), books(now), books(old))).toEqual([])
  })

  test('times may move with the clock', () => {
    const run = (day, due) => books({ day, due }, { at: `${day}T12:00:00Z` })
    const old = run('2026-01-01', '2026-01-31')
    expect(heads(old, run('2026-06-01', '2026-07-01'), old)).toEqual([])
    expect(heads(old, run('2026-06-01', '2026-06-15'), old)).toEqual([`breaking value-changed:${AT}.due`])
  })

  test('random test data may happen to be the same in both old runs', () => {
    const run = (isNew, count) =>
      call('POST /books', { isNew, count, total: count * 5 }, { sent: { isNew, count } })
    expect(heads(run(true, 3), run(false, 4), run(true, 3))).toEqual([])
  })

  test('finds a write of random data that is lost, but lets an app tidy what it stores', () => {
    const run = (sent, stored = sent) => call('PATCH /books/1', { name: stored }, { sent: { name: sent } })
    const [old, again] = [run('Anna'), run('Bert')]
    expect(compare(old, run('Cleo', 'Emma'), again).findings[0].message).toContain(
      'name was what the request sent, and is now [Emma]',
    )
    expect(heads(old, run(" O'Neil", 'o&#39;neil'), again)).toEqual([])
  })

  test('a list that is sorted by random data has its other fields in any order', () => {
    const run = (first, second, roles) =>
      books([first, second].map((name, at) => ({ name, role: roles[at] })))
    expect(heads(run('al', 'bo', 'xy'), run('cy', 'di', 'yx'), run('ed', 'fa', 'xy'))).toEqual([])
  })

  test('two runs may pick the same record by chance', () => {
    const run = (...ids) => ids.map((id) => call(`GET /books/${id}`, { title: `Book no${id}` }))
    expect(heads(run(1, 2), run(2, 4), run(1, 3))).toEqual([
      'unclear value-changed:GET /books/{id} response.200.title',
    ])
  })

  test('a value that varies in other calls may have agreed by chance', () => {
    const run = (...hits) => hits.map((hit, page) => call(`GET /books?page=${page}`, { hit }))
    expect(heads(run(true, true), run(false, true), run(true, false))).toEqual([
      `unclear value-changed:${AT}.hit`,
    ])
  })
})

describe('suggestions', () => {
  const response = (edits) => ({ operations: { 'GET /books': { response: edits } } })
  const error = (body, status = 400) => books(body, { status })

  test.each([
    [
      books({ name: 'Emma', a: 1 }),
      books({ title: 'Emma', isbn: '123', a: 1 }),
      [response({ renamed: { name: 'title' } })],
    ],
    [
      books([{ name: 'Emma', a: 1 }]),
      books({ data: [{ title: 'Emma', a: 1 }], total: 1 }),
      [response({ wrapped: 'data' }), response({ renamed: { name: 'title' } })],
    ],
    [
      books({ book: { id: 1, a: 1 } }),
      books({ id: '1', a: 1 }),
      [response({ unwrapped: 'book' }), response({ retyped: { id: { was: 'number', now: 'string' } } })],
    ],
    [
      books({ due: 1_800_000_000 }),
      books({ due: '2027-01-15T08:00:00Z' }),
      [response({ retyped: { due: { was: 'unix-time', now: 'date-time' } } })],
    ],
    [
      books({ items: [{ a: 1 }], page: 1 }),
      books({ data: [{ a: 1 }], meta: { page: 1 } }),
      [response({ renamed: { items: 'data' } }), response({ renamed: { page: 'meta.page' } })],
    ],
    [books({ note: '' }), books({ note: null }), [response({ defaults: { note: { response: '' } } })]],
    [books({ next: '/books?p=2' }), books({ next: '/books?page=2' }), [response({ links: ['next'] })]],
    [books({}), books({}, { status: 201 }), [{ operations: { 'GET /books': { status: { 200: 201 } } } }]],
    [
      error({ message: 'Bad' }),
      error({ error: { detail: 'Bad' } }, 422),
      [{ errors: { status: { 400: 422 } } }, { errors: { renamed: { message: 'error.detail' } } }],
    ],
    [books({ name: 'Emma', nick: 'Em' }), books({ city: 'Bath', land: 'UK' }), []],
  ])('%#', (old, now, declarations) => {
    expect(compare(old, now).findings.flatMap(({ declaration }) => declaration ?? [])).toEqual(declarations)
  })

  test('a route that is gone may have moved', () => {
    expect(compare(books({}), error({}, 404)).findings[0].hint).toContain('[was: GET /books]')
  })
})

test('a star in an accepted id stands for any text', () => {
  const [old, now] = [books({ a: 1, b: { c: 1 }, d: 1 }), books({ b: {}, d: '1' })]
  expect(heads(old, now, undefined, ['property-removed:GET /books *', '*:*.c', '*-changed:*.e'])).toEqual([
    `breaking type-changed:${AT}.d`,
    'unused accept-unused:*-changed:*.e',
    `accepted property-removed:${AT}.a`,
    `accepted property-removed:${AT}.b.c`,
  ])
})

test('an accepted id that has a star of its own means only itself', () => {
  const [old, now] = [books({ 1: 1, a: 1 }), books({ 1: '1', a: '1' })]
  expect(heads(old, now, undefined, [`type-changed:${AT}.*`])).toEqual([
    `breaking type-changed:${AT}.a`,
    `accepted type-changed:${AT}.*`,
  ])
})

test("no finding shows a HAR file's secrets", () => {
  const run = (status, next) => [
    call('GET /a?api_key=s3cret', {}, { status }),
    books({ next: `/books?token=s3cret&p=${next}` }),
  ]
  const { findings } = compare(run(200, 1), run(500, 2), run(200, 1))
  expect(findings).toHaveLength(2)
  expect(JSON.stringify(findings)).not.toContain('s3cret')
})

describe('what a tool has saved', () => {
  const saved = (content, headers) => {
    const entry = books({}, { headers })
    return {
      ...entry,
      response: { ...entry.response, content: { mimeType: 'application/json', ...content } },
    }
  }

  test.each([
    ['br', brotliCompressSync],
    ['deflate', deflateSync],
    ['br', Buffer.from],
  ])('a body under %s is read, inflated or not', (coding, pack) => {
    const now = saved(
      { encoding: 'base64', text: pack('{"a":1}').toString('base64') },
      { 'Content-Encoding': coding },
    )
    expect(heads(books({ a: 1, b: 2 }), now)).toEqual([`breaking property-removed:${AT}.b`])
  })

  test.each([
    [{}, {}],
    [{ size: 0 }, { 'Content-Length': 12 }],
  ])('the content %j with the headers %j is not compared', (content, headers) => {
    expect(heads(saved(content, headers), saved(content, headers))).toEqual([
      `unclear body-not-compared:${AT}`,
    ])
  })

  test('the headers of a browser and a CDN may go', () => {
    const headers = { 'X-Firefox-Spdy': 'h2', 'Server-Timing': 'cdn;dur=1' }
    expect(heads(books({ a: 1 }, { headers }), books({ a: 1 }))).toEqual([])
  })
})

test('a date that is a day off has not moved with the clock, where both runs are of one day', () => {
  const old = books({ born: '1990-01-01' })
  const now = books({ born: '1990-01-02' }, { at: '2026-01-01T12:05:00Z' })
  expect(heads(old, now, old)).toEqual([`breaking value-changed:${AT}.born`])
})

test('the headers that a conversion takes off are no break', () => {
  const headers = { 'Accept-Ranges': 'bytes', 'Content-Digest': 'sha-256=:AA==:', Digest: 'sha-256=AA==' }
  expect(heads(books({ a: 1 }, { headers }), books({ a: 1 }))).toEqual([])
})

test('a suggested key has a part in place of a slug, though no route was recorded', () => {
  const article = (fields) =>
    call('GET /api/articles/dragon', { slug: 'dragon', type: 'articles', ...fields })
  const [{ declaration }] = compare(article({ heading: 'Here be' }), article({ title: 'Here be' })).findings
  expect(Object.keys(declaration.operations)).toEqual(['GET /api/articles/{slug}'])
})
