// One app for every runtime. `peerOf` asks the runtime about a request, which needs the object that it made.
import { createPolicy, migrateFields } from 'compatible-with'
import { cbor, csv, smile, yaml } from 'compatible-with/codecs'
import * as forFetch from 'compatible-with/fetch'
import * as forHono from 'compatible-with/hono'
import { Hono } from 'hono'

const formats = ['application/json', 'application/yaml', 'application/cbor', 'application/smile']
const policy = createPolicy({
  vendor: 'acme',
  version: '8.4.0',
  consumes: formats,
  produces: formats,
  codecs: [yaml(), cbor(), smile(), csv()],
  limits: { bodyBytes: 10_000 },
})
const migration = migrateFields({ renamed: { name: 'title' } })

const search = {
  was: 'GET /moved/{adapter}/find',
  moved: { 'query.q': 'body.text' },
  response: { renamed: { name: 'title' } },
}
const moving = policy.with({ changes: { 7: { operations: { 'POST /moved/{adapter}/search': search } } } })

/** Each reads the bytes of a request that was moved to it, and answers with a long list. */
function createMovedApps() {
  const answer = async (request) =>
    Response.json(Array(100_000).fill({ title: `${request.method} ${await request.text()}` }))
  const hono = new Hono()
    .use(forHono.compatibleWith(moving))
    .post('/moved/hono/search', (c) => answer(c.req.raw))
  return { fetch: forFetch.inFrontOf(moving, answer), hono: hono.fetch }
}

export function createApp(peerOf) {
  const books = forFetch.versioned({ current: (_request, { body }) => ({ id: 1, ...body }), 7: migration })
  const plain = forFetch.compatibleWith(policy, async (request, negotiation, ...host) => {
    if (request.url.endsWith('/books')) return books(request, negotiation)
    return { peer: peerOf(request, ...host), text: await request.text() }
  })
  const hono = new Hono()
    .basePath('/hono')
    .use(forHono.compatibleWith(policy))
    .post(
      '/books',
      forHono.versioned({ current: async (c) => c.json({ id: 1, ...(await c.req.json()) }), 7: migration }),
    )
    .post('/peer', async (c) => c.json({ peer: peerOf(c.req.raw, c.env), text: await c.req.text() }))
  const moved = createMovedApps()
  return (request, ...host) => {
    const [, adapter] = /\/moved\/(\w+)/.exec(request.url) ?? []
    return (moved[adapter] ?? (request.url.includes('/hono/') ? hono.fetch : plain))(request, ...host)
  }
}
