import { relative } from 'node:path'
import { gzipSync } from 'node:zlib'
import { getRequestListener } from '@hono/node-server'
import { serveStatic } from '@hono/node-server/serve-static'
import { createRoute, OpenAPIHono } from '@hono/zod-openapi'
import { zValidator } from '@hono/zod-validator'
import { compatibleWith, versioned } from 'compatible-with/hono'
import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { compress } from 'hono/compress'
import { cors } from 'hono/cors'
import { etag } from 'hono/etag'
import { prettyJSON } from 'hono/pretty-json'
import { secureHeaders } from 'hono/secure-headers'
import { stream } from 'hono/streaming'
import { timeout } from 'hono/timeout'
import { validator } from 'hono/validator'
import {
  BOOK,
  BOOK_TEXT,
  Draft,
  FILES,
  redact,
  saved,
  tenants,
  UNWRITABLE,
  verify,
} from '../harness/books.js'
import { FILE_CALLS, FORM, INVALID, OVER_1_KB, PREFLIGHT, UNSIGNED, UPLOAD } from '../harness/calls.js'

const before = (look) => async (c, next) => {
  await look(c)
  await next()
}
const validating = (make) => ({
  kind: 'validator',
  stage: 3,
  versioned: true,
  calls: INVALID,
  use: (app) => app.post('/books', make()),
})

const layers = {
  'hono/cors': { calls: PREFLIGHT, use: (app) => app.use(cors({ exposeHeaders: ['X-Total'] })) },
  'hono/pretty-json': {
    stage: 1,
    calls: { pretty: { path: '/books/1?pretty' } },
    use: (app) => app.use(prettyJSON()),
  },
  'hono/timeout': { use: (app) => app.use(timeout(60_000)) },
  'a logger that clones c.req.raw': {
    leads: true,
    use: (app) => app.use(before((c) => c.req.raw.clone().text())),
  },
  'hono/secure-headers': { use: (app) => app.use(secureHeaders()) },
  'hono/compress': { versioned: true, use: (app) => app.use(compress({ threshold: 0 })) },
  'hono/etag': { versioned: true, use: (app) => app.use(etag()) },
  'hono/body-limit': {
    leads: true,
    // It counts the bytes as sent, and the twin cannot inflate, so no twin says what a compressed draft gets.
    calls: { 'over 1 kB': { ...OVER_1_KB['over 1 kB'], framings: ['length', 'chunked'] } },
    use: (app) => app.use(bodyLimit({ maxSize: 1000 })),
  },
  serveStatic: {
    stage: 2,
    calls: FILE_CALLS,
    use: (app) => app.get('*', serveStatic({ root: relative('.', FILES) })),
  },
  AsyncLocalStorage: { use: (app) => app.use((_c, next) => tenants.run('tenant-1', next)) },
  'a signature over c.req.arrayBuffer()': {
    versioned: true,
    calls: UNSIGNED,
    use: (app) =>
      app.post(
        '/books',
        before(async (c) => verify(c.req.header('x-signature'), Buffer.from(await c.req.arrayBuffer()))),
      ),
  },
  'a logger that reads every body': {
    use: (app) =>
      app.use(
        '/books/*',
        before((c) => c.req.arrayBuffer()),
      ),
  },
  'c.req.parseBody()': {
    stage: 2,
    calls: UPLOAD,
    use: (app) => app.post('/covers', async (c) => c.json({ size: (await c.req.parseBody()).cover.size })),
  },
  '@hono/zod-validator': validating(() => zValidator('json', Draft)),
  '@hono/zod-validator with optional fields': validating(() => zValidator('json', Draft.partial().strip())),
  'hono/validator': validating(() =>
    validator('json', (draft, c) =>
      typeof draft.title === 'string' ? draft : c.json({ wrong: 'title' }, 422),
    ),
  ),
  '@hono/zod-validator on a form': {
    kind: 'validator',
    stage: 3,
    calls: { form: { ...FORM.form, path: '/forms' } },
    use: (app) =>
      app.post('/forms', zValidator('form', Draft.partial().strip()), (c) =>
        c.json(saved(c.req.valid('form'))),
      ),
  },
  '@hono/zod-openapi': {
    kind: 'validator',
    stage: 3,
    calls: INVALID,
    use(app) {
      const request = { body: { content: { 'application/json': { schema: Draft } } } }
      const route = createRoute({
        method: 'post',
        path: '/books',
        request,
        responses: { 201: { description: '' } },
      })
      app.route(
        '/',
        new OpenAPIHono().openapi(route, (c) => c.json(saved(c.req.valid('json')), 201)),
      )
    },
  },
  'middleware that redacts c.res': {
    stage: 4,
    use: (app) =>
      app.get('/books/1', async (c, next) => {
        await next()
        if (c.res.headers.has('content-encoding') || c.res.status !== 200) return
        c.res = c.json(redact(await c.res.json()))
      }),
  },
  'onError and notFound': {
    use: (app) =>
      app
        .onError((error, c) => c.json({ title: error.message }, error.status ?? 500))
        .notFound((c) => c.json({ title: 'Nothing here' }, 404)),
  },
}

const LABEL = { 'content-type': 'application/json' }
const senders = {
  values: {
    json: (c) => c.json(BOOK),
    list: (c) => c.json([BOOK, BOOK]),
    toJSON: (c) => c.json({ toJSON: () => ({ ...BOOK, at: new Date(0) }) }),
    init: (c) => c.json(BOOK, { status: 202, headers: { 'x-total': '1' } }),
    tagged: (c) => c.json(BOOK, 200, { etag: '"rev-1"' }),
    afterHtml(c) {
      c.header('content-type', 'text/html')
      return c.json(BOOK)
    },
    cookies(c) {
      for (const name of ['a', 'b']) c.header('set-cookie', `${name}=1`, { append: true })
      return c.json(BOOK)
    },
  },
  bytes: {
    text: (c) => c.body(BOOK_TEXT, 200, LABEL),
    bytes: (c) => c.body(new TextEncoder().encode(BOOK_TEXT), 200, LABEL),
    response: () => Response.json(BOOK),
    gzipped: (c) => c.body(gzipSync(BOOK_TEXT), 200, { ...LABEL, 'content-encoding': 'gzip' }),
    ownType: (c) => c.json(BOOK, 200, { 'Content-Type': 'application/hal+json' }),
    stream(c) {
      c.header('content-type', 'application/json')
      return stream(c, (out) => out.write(BOOK_TEXT))
    },
    unwritable: (c) => c.json(UNWRITABLE),
    replaced: (c) => c.json(BOOK) && c.html('<p>title</p>'),
    html: (c) => c.html('<p>title</p>'),
    redirect: (c) => c.redirect('/books/1'),
    immutable: () => Response.redirect('http://page.test/books/1'),
  },
}

async function draftOf(c) {
  return c.req.valid('json') ?? (await c.req.json())
}

export const HONO = {
  name: 'Hono',
  layers,
  senders,
  versioned,
  nests: true,
  mount: (app, policy) => app.use(compatibleWith(policy)),
  build(steps, wrap) {
    const app = new Hono().onError(
      (error, c) => error.getResponse?.() ?? c.text(error.message, error.status ?? 500),
    )
    for (const step of steps) step(app)
    const ways = { ...senders.values, ...senders.bytes }
    app
      .post(
        '/books',
        wrap(async (c) => c.json(saved(await draftOf(c)), 201)),
      )
      .get(
        '/books/1',
        wrap((c) => c.json(BOOK)),
      )
      .delete(
        '/books/1',
        wrap((c) => c.body(null, 204)),
      )
      .get(
        '/sent/:way',
        wrap((c) => ways[c.req.param('way')](c)),
      )
      .get(
        '/broken',
        wrap(() => Promise.reject(new Error('Out of order'))),
      )
    return getRequestListener(app.fetch)
  },
}
