import { describe, expect, test } from 'vitest'
import { twin } from '../support/http.js'
import { answering, serveRelease } from '../support/releases.js'

const serve = (operations, schemas) => serveRelease({ operations, schemas })

describe('was', () => {
  const operations = {
    'GET /{index}/_doc/{id}': { was: ['GET /{index}/{type}/{id}', 'GET /docs/{id}/in/{index}'] },
    'GET /{index}/_source/{id}': {},
    'POST /{index}/_flush': { was: 'GET /{index}/_flush/synced' },
    'GET /files/{name}/as/{format}': { was: 'GET /files/{name}.{format}' },
    '/_ml/*': { was: '/_xpack/ml/*' },
    'GET /_ml/jobs': { query: { renamed: { n: 'size' } } },
  }

  test.each([
    ['GET /books/novel/1?q=a%20b', 'GET /books/_doc/1?q=a%20b'],
    ['HEAD /books/novel/1', 'HEAD /books/_doc/1'],
    ['GET /docs/a%2Fb/in/books', 'GET /books/_doc/a%2Fb'],
    ['GET /books/_source/1', 'GET /books/_source/1'],
    ['GET /books/_doc/1', 'GET /books/_doc/1'],
    ['DELETE /books/novel/1', 'DELETE /books/novel/1'],
    ['GET /books/_flush/synced', 'POST /books/_flush'],
    ['GET /files/a%20b.tar.gz', 'GET /files/a%20b/as/tar.gz'],
    ['DELETE /_xpack/ml/jobs/1/', 'DELETE /_ml/jobs/1/'],
    ['GET /_xpack/ml', 'GET /_ml'],
    ['GET /_xpack/ml/jobs?n=1', 'GET /_ml/jobs?size=1'],
  ])('%s reaches the app as %s', async (old, current) => {
    const { call } = await serve(operations)
    expect((await call(old)).app.request).toBe(current)
  })

  test('a current client is not moved', async () => {
    const { call } = await serve(operations)
    const { app } = await call('GET /books/novel/1', { headers: { accept: twin(8) } })
    expect(app.request).toBe('GET /books/novel/1')
  })

  test('its client is warned, and counted', async () => {
    const { call, changesUsed } = await serve(operations)
    expect((await call('GET /books/novel/1')).warnings).toContain(
      '[GET /{index}/{type}/{id}] has moved in version 8. Use [GET /{index}/_doc/{id}] instead.',
    )
    expect(changesUsed()).toEqual(['was'])
  })

  test.each([
    [{ added: { hard: { request: false } } }, { hard: false }],
    [{ converted: (body, { request }) => ({ ...body, ids: [request.params.id] }) }, { ids: ['1'] }],
  ])('with %j, a request that had no body gets one', async (request, body) => {
    const { call } = await serve({ 'POST /deletions': { was: 'DELETE /books/{id}', request } })
    expect((await call('DELETE /books/1')).app).toMatchObject({ request: 'POST /deletions', body })
  })

  test('a key for many routes adds to the key for one', async () => {
    const { call } = await serve({
      '/*': { headers: { renamed: { 'x-token': 'x-key' } }, response: { wrapped: 'data' } },
      'GET /books': { query: { renamed: { n: 'size' } } },
    })
    const { app, json } = await call('GET /books?n=1', { headers: { 'x-token': 't' }, answer: { data: [1] } })
    expect([app.request, app.headers['x-key'], json]).toEqual(['GET /books?size=1', 't', [1]])
  })
})

describe('moved', () => {
  const operations = {
    'POST /loans': {
      was: 'PUT /books/{id}/borrow',
      moved: { 'path.id': 'body.book.id', 'query.by': 'body.reader', 'query.days': 'body.days' },
      request: {
        renamed: { comment: 'note' },
        retyped: { days: { was: 'string', now: 'number' } },
        wrapped: 'loan',
      },
    },
    'GET /shelves/{shelf}/books': {
      was: 'POST /search',
      request: { renamed: { rack: 'shelf' } },
      moved: { 'body.shelf': 'path.shelf', 'body.filter.text': 'query.q' },
    },
    'GET /readers/{name}': { was: 'GET /reader', moved: { 'query.name': 'path.name' } },
    'GET /runs': { was: 'GET /dags/{dag}/runs', moved: { 'path.dag': 'query.dag_id' } },
  }

  test.each([
    [
      'PUT /books/a%2F1/borrow?by=ann&x=1',
      undefined,
      'POST /loans?x=1',
      { loan: { book: { id: 'a/1' }, reader: 'ann' } },
    ],
    [
      'PUT /books/1/borrow?days=3',
      { comment: 'hi' },
      'POST /loans',
      { loan: { note: 'hi', book: { id: '1' }, days: 3 } },
    ],
    [
      'PUT /books/1/borrow?by=a&by=b',
      undefined,
      'POST /loans',
      { loan: { book: { id: '1' }, reader: ['a', 'b'] } },
    ],
    ['POST /search', { rack: 7, filter: { text: ['a', 'b'] } }, 'GET /shelves/7/books?q=a&q=b', undefined],
    [
      'POST /search',
      { rack: '../x?y#z', filter: { text: 'a&admin=1' } },
      'GET /shelves/..%2Fx%3Fy%23z/books?q=a%26admin%3D1',
      undefined,
    ],
    ['GET /reader?name=a/b%5Cc&x=1', undefined, 'GET /readers/a%2Fb%5Cc?x=1', undefined],
    ['GET /dags/a%26b=c/runs?n=1', undefined, 'GET /runs?n=1&dag_id=a%26b%3Dc', undefined],
  ])('%s with %j reaches the app as %s with %j', async (old, body, current, converted) => {
    const { call } = await serve(operations)
    const { app } = await call(old, { body })
    expect([app.request, app.body]).toEqual([current, converted])
  })

  test.each([
    ['POST /search', {}, 'Field [rack] is required'],
    ['POST /search', { rack: '..' }, 'Field [rack] cannot be empty, or only dots'],
    ['POST /search', { rack: { a: 1 } }, 'Field [rack] must be one text or number'],
    ['POST /search', { rack: '\ud800' }, 'Field [rack] must be one text or number'],
    ['GET /reader?name=', undefined, 'Query parameter [name] cannot be empty'],
    ['GET /reader?name=a&name=b', undefined, 'Query parameter [name] must be one text or number'],
    ['GET /dags/a/runs?dag_id=b', undefined, 'Path parameter [dag] stands for [dag_id] in the query'],
    ['PUT /books/1/borrow?by=ann', { reader: 'bob' }, 'Query parameter [by] stands for [reader] in the body'],
    ['PUT /books/1/borrow?days=x', undefined, 'Query parameter [days] is not a number'],
    ['PUT /books/1/borrow', [1], 'The body has no object to hold [book]'],
  ])('%s with %j is refused', async (old, body, detail) => {
    const { call } = await serve(operations)
    const { status, json, app } = await call(old, { body })
    expect([status, app]).toEqual([400, undefined])
    expect(json.detail).toContain(detail)
  })

  test('each value that moved is warned of, and counted', async () => {
    const { call, changesUsed } = await serve(operations)
    expect((await call('GET /reader?name=a')).warnings).toContain(
      'Query parameter [name] has moved in version 8. Send it as [name] in the path.',
    )
    expect(changesUsed()).toEqual(['was', 'moved.query.name'])
  })
})

describe('links', () => {
  const operations = {
    'GET /books': {
      was: 'GET /titles',
      query: {
        renamed: { order: 'sort' },
        added: { cursor: {}, view: { request: 'full' } },
        fieldNames: { sort: 'Book' },
        converted: { page: { request: (page) => +page + 1, response: (page) => page - 1 } },
      },
      response: { links: ['next', 'items.self'] },
    },
    'GET /books/{id}': { was: 'GET /title', moved: { 'query.id': 'path.id' } },
    'GET /{index}/_doc/{id}': { was: 'GET /{index}/{type}/{id}' },
    'DELETE /loans/{id}': { was: 'DELETE /lent/{id}' },
  }
  const schemas = { Book: { renamed: { name: 'title' } } }

  test.each([
    ['/books?sort=-title,year&page=2#top', '/titles?order=-name,year&page=1#top'],
    ['/books?cursor=a%2Cb&view=full', '/titles?cursor=a%2Cb'],
    ['/books/a%26b', '/title?id=a%26b'],
    ['HOST/books?page=1', 'HOST/titles?page=0'],
    ['?page=3', '?page=2'],
    ['books/1', '/title?id=1'],
    ['/loans/1', '/loans/1'],
    ['/a/_doc/1', '/a/_doc/1'],
    ['https://other.example/books?page=1', 'https://other.example/books?page=1'],
    ['//other.example/books?page=1', '//other.example/books?page=1'],
    ['mailto:/books?page=1', 'mailto:/books?page=1'],
  ])('%s is sent as %s', async (link, old) => {
    const { call, url } = await serve(operations, schemas)
    const [written, right] = [link, old].map((text) => text.replace('HOST', url))
    const header = (target) => `<${target}>; rel="next"; title="</books>", <https://other.example/books>`
    const { json, headers } = await call('GET /titles', {
      answer: answering(
        200,
        { next: written, items: [{ self: written }], other: written },
        { location: written, 'content-location': written, link: header(written) },
      ),
    })
    expect(json).toEqual({ next: right, items: [{ self: right }], other: written })
    expect(headers).toMatchObject({ location: right, 'content-location': right, link: header(right) })
  })

  test('the answer of any route has its headers converted', async () => {
    const { call } = await serve(operations, schemas)
    const { headers } = await call('POST /imports', { answer: answering(201, {}, { location: '/books/1' }) })
    expect(headers.location).toBe('/title?id=1')
  })

  test('a part that the current route has dropped is taken from the request', async () => {
    const { call } = await serve(operations, schemas)
    const { headers } = await call('GET /a/novel/1', {
      answer: answering(200, {}, { location: '/a/_doc/2' }),
    })
    expect(headers.location).toBe('/a/novel/2')
  })

  test('the operator hears of a parameter that has no way back', async () => {
    const { call, logs } = await serve({
      'GET /books': { query: { converted: { page: { request: (page) => +page + 1 } } } },
    })
    await call('GET /books', { answer: answering(200, {}, { link: '</books?page=2>' }) })
    expect(logs.join()).toContain('Give [query.converted.page] a [response] function')
  })
})

test('a field that a GET cannot carry is refused, and the operator is told', async () => {
  const { call, logs } = await serve({ 'GET /search': { was: 'POST /find', moved: { 'body.q': 'query.q' } } })
  const { json } = await call('POST /find', { body: { q: 'a', limit: 5 } })
  expect(json.detail).toBe('Field [limit] has no place in [GET /search]. Leave it out.')
  expect(logs.join()).toContain('Declare each under [moved] or [removed]')
})

test.each(['GET /files/*path', 'GET /files*', 'GET /a/*/b'])(
  'the key %s is an error at start-up',
  async (key) => {
    await expect(serve({ [key]: {} })).rejects.toThrow('End the path in /*')
  },
)

test.each([
  ['/books?v=8&page=2', '/titles?v=7&page=2'],
  ['/books{?page}', '/titles?v=7{&page}'],
  ['/books?state=on_loan', '/titles?state=lent&v=7'],
  ['/books?state=overdue', '/titles?state=overdue&v=7'],
])('the link %s becomes %s, which leads to the same place', async (link, old) => {
  const operations = {
    'GET /x': { response: { links: ['next'] } },
    'GET /books': { was: 'GET /titles', query: { values: { state: { lent: ['on_loan', 'overdue'] } } } },
  }
  const { call } = await serveRelease({ operations }, { versionFrom: { query: 'v' } })
  expect((await call('GET /x?v=7', { answer: { next: link } })).json).toEqual({ next: old })
  const followed = await call(`GET ${old.replace(/\{.*/, '')}`)
  expect(followed.app.request).toContain(link.replace(/\{.*|v=8.*/, ''))
})

test.each([
  ['fields[books]=name', 'fields[books]=title'],
  ['fields=writer/nick', 'fields=writer/handle'],
  ['filter=name==name', 'filter=title==name'],
  ['filter[name]=name', 'filter[title]=name'],
])('the field names of %s become %s', async (old, current) => {
  const { call, logs } = await serve(
    { 'GET /x': { query: { fieldNames: { fields: 'Book', filter: 'Book' } } } },
    {
      Book: { renamed: { name: 'title' }, holds: { writer: 'Writer' } },
      Writer: { renamed: { nick: 'handle' } },
    },
  )
  expect(decodeURIComponent((await call(`GET /x?${old}`)).app.request)).toBe(`GET /x?${current}`)
  expect(logs.join()).not.toContain('No operation has the schema')
})

test('a part that spells a fixed route gets the changes of that route', async () => {
  const { call } = await serve({
    'GET /users/{id}': { was: 'GET /user/{id}' },
    'GET /users/me': { response: { wrapped: 'data' } },
  })
  const { app, json } = await call('GET /user/me', { answer: { data: { id: 1 } } })
  expect([app.request, json]).toEqual(['GET /users/me', { id: 1 }])
})
