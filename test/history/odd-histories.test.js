import { createPolicy, migrateFields } from 'compatible-with'
import { inFrontOf } from 'compatible-with/node'
import { describe, expect, test } from 'vitest'
import { JSON_BODY, serveListener } from '../support/http.js'

/** An app that tells what it got, with the headers that `answer` gives it. */
async function serve(options, answer = () => ({})) {
  const seen = []
  const policy = createPolicy({ vendor: 'acme', versionFrom: { header: 'V' }, ...options })
  const api = await serveListener(
    inFrontOf(policy, async (req, res) => {
      const text = Buffer.concat(await req.toArray()).toString()
      const body = text ? JSON.parse(text) : undefined
      seen.push({ target: `${req.method} ${req.url}`, body, headers: req.headers })
      const { status = 200, headers, value = body ?? {} } = answer(req)
      res.writeHead(status, { ...JSON_BODY, ...headers }).end(JSON.stringify(value))
    }),
  )
  function send(version, line, body, headers) {
    const [method, path] = line.split(' ')
    const all = { ...(version && { v: version }), ...(body && JSON_BODY), ...headers }
    return api.send(path, { method, headers: all, body: body && JSON.stringify(body) })
  }
  return { send, seen }
}

const history = (...steps) => ({
  versions: Array.from({ length: steps.length + 1 }, (_, at) => at + 1),
  changes: Object.fromEntries(steps.map((operations, at) => [at + 1, { operations }])),
})

test('a field keeps its value through 200 renames', async () => {
  const renames = Array.from({ length: 200 }, (_, at) => {
    const body = { renamed: { [`f${at}`]: `f${at + 1}` } }
    return { 'POST /a/{id}': { request: body, response: body } }
  })
  const { send, seen } = await serve(history(...renames))
  for (const at of [0, 117, 200]) {
    expect((await send(at + 1, `POST /a/${at}`, { [`f${at}`]: at })).json).toEqual({ [`f${at}`]: at })
    expect(seen.at(-1).body).toEqual({ f200: at })
  }
})

test('a value moves from the query to the body, is renamed there, and ends in the path', async () => {
  const { send, seen } = await serve(
    history(
      { 'GET /find': { query: { renamed: { s: 'q' } } } },
      { 'POST /search': { was: 'GET /find', moved: { 'query.q': 'body.text' } } },
      { 'POST /search': { request: { renamed: { text: 'term' }, added: { exact: { request: true } } } } },
      { 'POST /terms/{term}': { was: 'POST /search', moved: { 'body.term': 'path.term' } } },
      { 'POST /words/{term}': { was: 'POST /terms/{term}' } },
    ),
  )
  const { warnings } = await send(1, 'GET /find?s=a%2Fb&page=2')
  expect(seen).toMatchObject([{ target: 'POST /words/a%2Fb?page=2', body: { exact: true } }])
  expect(warnings.join('\n')).not.toMatch(/^(Query parameter \[q\]|Field \[te|\[POST)/m)
})

test('a path that was given up and taken again leads each version to its own route', async () => {
  const { send, seen } = await serve(
    history({ 'GET /b/{id}': { was: 'GET /a/{id}' } }, { 'GET /a/{id}': { was: 'GET /c/{id}' } }),
  )
  for (const version of [1, 2, 3]) await send(version, 'GET /a/1')
  await send(2, 'GET /c/1')
  expect(seen.map(({ target }) => target)).toEqual(['GET /b/1', 'GET /a/1', 'GET /a/1', 'GET /a/1'])
})

test('statuses and headers go through every step, and each function sees its own version of the request', async () => {
  const requests = []
  const spy = (value, { request, status }) => {
    requests.push([request.path, request.query, request.header('x-b'), status])
    return value
  }
  const response = { converted: { response: spy } }
  const { send, seen } = await serve(
    history(
      {
        'GET /b': {
          was: 'GET /a',
          query: { renamed: { a: 'b' } },
          headers: { renamed: { 'x-a': 'x-b' } },
          status: { 200: 201 },
          response,
        },
      },
      {
        'GET /c': {
          was: 'GET /b',
          query: { renamed: { b: 'c' } },
          headers: { renamed: { 'x-b': 'x-c' } },
          status: { 201: 202 },
          response,
        },
      },
    ),
    () => ({ status: 202, headers: { 'x-c': 'down', location: '/c?c=2' } }),
  )
  const { status, headers } = await send(1, 'GET /a?a=1', undefined, { 'x-a': 'up' })
  expect([status, headers['x-a'], headers['x-b'], headers['x-c'], headers.location]).toEqual([
    200,
    'down',
    undefined,
    undefined,
    '/a?a=2',
  ])
  expect(seen).toMatchObject([{ target: 'GET /c?c=1', headers: { 'x-c': 'up' } }])
  expect(Object.keys(seen[0].headers).filter((name) => name.startsWith('x-'))).toEqual(['x-c'])
  expect(requests).toEqual([
    ['/b', { b: '1' }, 'up', 202],
    ['/a', { a: '1' }, undefined, 201],
  ])
})

test('async functions stand between other steps', async () => {
  const rename = (from, to) => ({
    'POST /a': { request: { renamed: { [from]: to } }, response: { renamed: { [from]: to } } },
  })
  const later = {
    request: { converted: { request: async ({ c }) => ({ d: c + 1 }) } },
    response: { converted: { response: async ({ d }) => ({ c: d - 1 }) } },
  }
  const { send, seen } = await serve(
    history(rename('a', 'b'), rename('b', 'c'), { 'POST /a': later }, rename('d', 'e')),
  )
  expect((await send(1, 'POST /a', { a: 1 })).json).toEqual({ a: 1 })
  expect(seen[0].body).toEqual({ e: 2 })
})

test("a conflict, and the app's own error, name the field as the client has it", async () => {
  const step = (from, to) => ({
    operations: { 'POST /a': { request: { renamed: { [from]: to } } } },
    errors: { fieldNames: ['message'] },
  })
  const { send } = await serve(
    { versions: [1, 2, 3], changes: { 1: step('label', 'name'), 2: step('name', 'title') } },
    () => ({
      status: 422,
      value: { message: 'title is too short' },
    }),
  )
  expect((await send(1, 'POST /a', { label: 'x' })).json).toEqual({ message: 'label is too short' })
  expect((await send(1, 'POST /a', { label: 'x', title: 'y' })).json.detail).toContain(
    'both [label] and its new name [title]',
  )
})

test('migrations compose by name, and warn by name', async () => {
  const { send, seen } = await serve({
    versions: ['old', 'mid', 'new'],
    migrate: {
      old: migrateFields({ renamed: { a: 'b' } }),
      mid: { request: ({ b }) => ({ c: b }), response: ({ c }) => ({ b: c }) },
    },
  })
  const { json, warnings } = await send('old', 'POST /a', { a: 1 })
  expect([json, seen[0].body]).toEqual([{ a: 1 }, { c: 1 }])
  expect(warnings).toEqual([
    '[POST /a] has changed since version old. The current version is new.',
    'Field [a] was renamed in version mid. Use [b] instead.',
  ])
})

test.each([
  ['/api/v1/b/2', '/api/v1/a/2', '/api/v2/b/2'],
  ['/api/v2/b/2', '/api/v1/a/2', '/api/v2/b/2'],
  ['/login', '/login', '/login'],
  ['https://other.test/api/v1/b/2', 'https://other.test/api/v1/b/2', 'https://other.test/api/v1/b/2'],
  ['?page=2', '?page=2', '?page=2'],
])(
  'under an app prefix that looks like a version, the link %s leads on in each version',
  async (location, old, current) => {
    const versionFrom = { path: { pattern: '/api/v{version}', app: '/api/v1' } }
    const { send, seen } = await serve(
      { ...history({ 'GET /api/v1/b/{id}': { was: 'GET /api/v1/a/{id}' } }), versionFrom },
      () => ({
        headers: { location },
      }),
    )
    const follow = async (path) =>
      new URL((await send(undefined, `GET ${path}`)).headers.location, `http://a${path}`).href
    expect(await follow('/api/v1/a/1')).toBe(new URL(old, 'http://a/api/v1/a/1').href)
    expect(await follow('/api/v2/b/1')).toBe(new URL(current, 'http://a/api/v2/b/1').href)
    expect(seen.map(({ target }) => target)).toEqual(['GET /api/v1/b/1', 'GET /api/v1/b/1'])
  },
)

test('links keep a version in the path although only an early step declares them', async () => {
  const steps = history(
    { 'GET /a': { response: { links: ['next'] } } },
    { 'GET /other': { was: 'GET /else' } },
  )
  const { send } = await serve({ ...steps, versionFrom: { path: '/v{version}' } }, () => ({
    value: { next: '/a?page=2' },
  }))
  for (const version of [1, 2, 3])
    expect((await send(undefined, `GET /v${version}/a`)).json.next).toBe(`/v${version}/a?page=2`)
})

test('links keep a version in the query, once', async () => {
  const link = '</a?page=2>; rel="next", </a?v=1>; rel="first"'
  const { send } = await serve({ versions: [1, 2], versionFrom: { query: 'v', header: 'V' } }, () => ({
    headers: { link },
  }))
  expect((await send(undefined, 'GET /a?v=1')).headers.link).toBe(
    '</a?page=2&v=1>; rel="next", </a?v=1>; rel="first"',
  )
  expect((await send(1, 'GET /a')).headers.link).toBe(link)
})

test('a query parameter has a first and a last version, by name', async () => {
  const query = { old: { until: '2.9' }, fresh: { since: '2.11' } }
  const { send } = await serve({ versions: ['2.9', '2.10', '2.11'], query })
  expect((await send('2.9', 'GET /a?old=1')).warnings).toEqual([
    'Query parameter [old] was removed in version 2.10.',
  ])
  expect((await send('2.10', 'GET /a?fresh=1')).json.detail).toContain(
    'In version 2.10 this route takes none',
  )
  expect((await send('2.11', 'GET /a?fresh=1')).status).toBe(200)
})

describe('a field that one step declares as a link', () => {
  const moves = [
    { 'GET /b/{id}': { was: 'GET /a/{id}', query: { renamed: { p: 'page' } } } },
    {
      'GET /list': {
        was: 'GET /all',
        response: { renamed: { next: 'paging.next', 'rows.url': 'rows.self' } },
      },
    },
    {
      'GET /b/{id}': {
        query: { converted: { page: { request: (n) => n - 1, response: (n) => Number(n) + 1 } } },
      },
    },
    { 'GET /list': { response: { wrapped: 'data' } }, 'GET /c/{id}': { was: 'GET /b/{id}' } },
  ]
  const [early, late] = [
    ['next', 'rows.url'],
    ['paging.next', 'rows.self'],
  ]
  const declaring = (...places) =>
    moves.map((operations, at) => {
      if (!places.includes(at)) return operations
      const key = at === 0 ? 'GET /all' : 'GET /list'
      const response = { ...operations[key]?.response, links: at === 0 ? early : late }
      return { ...operations, [key]: { ...operations[key], response } }
    })
  const note = '/c/1'
  const oldShape = (url) => ({ next: url, rows: [{ url, note }] })
  const newShape = (url) => ({ paging: { next: url }, rows: [{ self: url, note }] })
  const answer = () => ({ value: { data: newShape('/c/1?page=2') } })

  describe.each([[0], [1], [2], [3], [0, 1, 2, 3]].map((places) => [places]))('in the steps %j', (places) => {
    test.each([
      ['a header', { header: 'V' }, () => ''],
      ['the path', { path: '/v{version}' }, (version) => `/v${version}`],
    ])('is converted once by every step, with the version in %s', async (_, versionFrom, prefixOf) => {
      const { send } = await serve({ ...history(...declaring(...places)), versionFrom }, answer)
      const get = async (version, path) => (await send(version, `GET ${prefixOf(version)}${path}`)).json
      expect(await get(1, '/all')).toEqual(oldShape(`${prefixOf(1)}/a/1?p=3`))
      expect(await get(2, '/all')).toEqual(oldShape(`${prefixOf(2)}/b/1?page=3`))
      expect(await get(3, '/list')).toEqual(newShape(`${prefixOf(3)}/b/1?page=3`))
      expect(await get(4, '/list')).toEqual(newShape(`${prefixOf(4)}/b/1?page=2`))
      expect(await get(5, '/list')).toEqual({ data: newShape(`${prefixOf(5)}/c/1?page=2`) })
    })
  })

  test('is one at every depth of a schema that holds itself, and in an error', async () => {
    const thread = (changes) => ({
      schemas: { Post: changes },
      operations: { 'GET /t': { response: 'Post' } },
    })
    const changes = {
      1: { ...thread({ links: ['url'], holds: { kids: 'Post' } }), errors: { links: ['help'] } },
      2: thread({ renamed: { kids: 'replies' }, holds: { replies: 'Post' } }),
      3: { operations: { 'GET /new': { was: 'GET /old' } } },
    }
    const { send } = await serve({ versions: [1, 2, 3, 4], changes }, ({ url }) =>
      url === '/t'
        ? { value: { replies: [{ replies: [{ url: '/new' }] }] } }
        : { status: 404, value: { help: '/new' } },
    )
    expect((await send(1, 'GET /t')).json).toEqual({ kids: [{ kids: [{ url: '/old' }] }] })
    expect((await send(3, 'GET /t')).json).toEqual({ replies: [{ replies: [{ url: '/old' }] }] })
    expect((await send(3, 'GET /x')).json).toEqual({ help: '/old' })
  })

  test('is none where its name has been dropped and used again, or its route given to another operation', async () => {
    const { send } = await serve(
      history(
        { 'GET /t': { response: { links: ['ref'] } }, 'GET /u': { response: { links: ['ref'] } } },
        { 'GET /t': { response: { removed: ['ref'], added: ['ref'] } }, 'GET /v': { was: 'GET /u' } },
        { 'GET /new': { was: 'GET /old' } },
      ),
      () => ({ value: { ref: '/new' } }),
    )
    const refs = await Promise.all(
      ['/t', '/u', '/v'].map(async (path) => (await send(3, `GET ${path}`)).json.ref),
    )
    expect(refs).toEqual(['/new', '/new', '/old'])
  })

  test('is not warned of where it only keeps the version', async () => {
    const options = {
      ...history({ 'GET /t': { response: { links: ['next'] } } }),
      versionFrom: { path: '/v{version}' },
    }
    const { send } = await serve(options, () => ({ value: { next: '/t' } }))
    expect(await send(undefined, 'GET /v1/t')).toMatchObject({ json: { next: '/v1/t' }, warnings: [] })
  })
})

test('a migration that replaces a step is the only one to convert the body, while values and links still move', async () => {
  const inCents = { converted: { n: { request: (n) => n * 100 } }, wrapped: 'loan' }
  const changes = history({
    'POST /loans': { was: 'POST /b/{id}', moved: { 'path.id': 'body.book' }, request: inCents },
    'GET /loans/{id}': { was: 'GET /loan/{id}' },
  })
  const migrate = { 1: { request: ({ n }) => ({ loan: { n: n * 100 } }) } }
  const { send, seen } = await serve({ ...changes, routes: { 'POST /loans': { migrate } } }, () => ({
    headers: { location: '/loans/5' },
  }))
  expect((await send(1, 'POST /b/7', { n: 1 })).headers.location).toBe('/loan/5')
  expect(seen).toMatchObject([{ target: 'POST /loans', body: { loan: { n: 100, book: '7' } } }])
})

test('each value of a repeated parameter with commas is split when it moves into the body', async () => {
  const request = { retyped: { ids: { was: 'commas', now: 'list' } } }
  const { send, seen } = await serve(history({ 'POST /s': { moved: { 'query.ids': 'body.ids' }, request } }))
  await send(1, 'POST /s?ids=a,b&ids=c')
  expect(seen[0].body).toEqual({ ids: ['a', 'b', 'c'] })
})
