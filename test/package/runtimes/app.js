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
  return (request, ...host) => (request.url.includes('/hono/') ? hono.fetch : plain)(request, ...host)
}
