import { migrateFields } from 'compatible-with'
import { describe, expect, test } from 'vitest'
import { asVersion, JSON_BODY, serveListener, twin } from '../support/http.js'
import { recordingLogger } from '../support/policies.js'
import { APPS_BEHIND, orpc } from './frameworks/in-front.js'
import { asSeven, BOOK, booksPolicy } from './harness/books.js'
import { CALLS, INVALID } from './harness/calls.js'
import { breaches, expectNone } from './harness/laws.js'

const RELEASE = migrateFields({ renamed: { name: 'title' }, query: { renamed: { count: 'size' } } })
const MOVES = {
  operations: {
    'GET /books/1': { was: 'POST /lookup', moved: { 'body.count': 'query.size' } },
    'POST /books': { was: 'GET /add/{name}', moved: { 'path.name': 'body.title' } },
  },
}

describe.each(Object.keys(APPS_BEHIND))('%s behind inFrontOf', (name) => {
  const serve = async (options) => serveListener(await APPS_BEHIND[name](options && booksPolicy(options)))

  test('keeps the laws, with no advice', async () => {
    const logger = recordingLogger()
    const calls = { create: CALLS.create, read: CALLS.read, ...INVALID }
    // Most of these twins cannot inflate, and a plain request reaches them as it was sent.
    const plain = Object.entries(calls).map(([key, call]) => [
      key,
      { ...call, framings: ['length', 'chunked'] },
    ])
    const mounted = await serve({ migrate: { 7: RELEASE }, logger })
    expectNone(await breaches({ twin: await serve(), mounted, calls: Object.fromEntries(plain) }))
    const { json } = await mounted.send('/books', { headers: asVersion(7), body: '{"name":"Emma"}' })
    expect(json).toEqual({ name: 'Emma', fields: 'title' })
    expect([...logger.errors, ...logger.events.filter(({ route }) => route === '(any)')]).toEqual([])
  })

  test('gets the current query', async () => {
    const api = await serve({ migrate: { 7: RELEASE } })
    const { json } = await api.send('/books/1?count=2', { headers: { accept: twin(7) } })
    expect(json).toEqual({ ...asSeven(BOOK), size: '2' })
  })

  // Next.js routes by its files, before any handler.
  test.skipIf(name.startsWith('Next.js'))(
    'gets the current method and path, and a body that comes or goes',
    async () => {
      const api = await serve({ changes: { 7: MOVES } })
      const added = await api.send('/add/Emma', { headers: { accept: twin(7) } })
      expect([added.status, added.json]).toEqual([201, { title: 'Emma', fields: 'title' }])
      const found = await api.send('/lookup', { headers: asVersion(7), body: '{"count":2}' })
      expect(found.json).toEqual({ ...BOOK, size: '2' })
    },
  )
})

test("oRPC behind inFrontOf gets an old client's write", async () => {
  const inside = { holds: { json: 'Book' } }
  const changes = {
    7: {
      schemas: { Book: { renamed: { name: 'title' } } },
      operations: { 'POST /create': { request: inside, response: inside } },
    },
  }
  const bare = await serveListener(orpc())
  const api = await serveListener(orpc(booksPolicy({ changes })))
  const current = { headers: JSON_BODY, body: '{"json":{"title":"Emma"}}' }
  expect((await api.send('/create', current)).text).toBe((await bare.send('/create', current)).text)
  const { json } = await api.send('/create', { headers: asVersion(7), body: '{"json":{"name":"Emma"}}' })
  expect(json.json).toEqual({ name: 'Emma', fields: 'title' })
})
