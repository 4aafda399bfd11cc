import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { setTimeout } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { bodyParser } from '@koa/bodyparser'
import cors from '@koa/cors'
import etag from '@koa/etag'
import Router from '@koa/router'
import { compatibleWith, versioned } from 'compatible-with/koa'
import Koa3 from 'koa'
import { koaBody } from 'koa-body'
import compress from 'koa-compress'
import conditional from 'koa-conditional-get'
import serve from 'koa-static'
import Koa2 from 'koa2'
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
import { FILE_CALLS, FORM, INVALID, OVER_1_KB, OVER_1_MB, PREFLIGHT, UNSIGNED } from '../harness/calls.js'

const parser = (make, calls) => ({ kind: 'parser', stage: 1, calls, use: (app) => app.use(make()) })
const onPost = (check) => (ctx, next) => (ctx.method === 'POST' && check(ctx) === false ? undefined : next())

const layers = {
  '@koa/cors': { calls: PREFLIGHT, use: (app) => app.use(cors({ exposeHeaders: ['X-Total'] })) },
  'koa-compress': { versioned: true, use: (app) => app.use(compress({ threshold: 0, br: false })) },
  '@koa/etag and koa-conditional-get': { versioned: true, use: (app) => app.use(conditional()).use(etag()) },
  AsyncLocalStorage: { use: (app) => app.use((_ctx, next) => tenants.run('tenant-1', next)) },
  'middleware that waits': { use: (app) => app.use((_ctx, next) => setTimeout(1).then(next)) },
  'middleware that counts the fields of ctx.body': {
    use: (app) =>
      app.use(async (ctx, next) => {
        await next()
        if (ctx.body?.secret) ctx.set('x-fields', Object.keys(ctx.body).length)
      }),
  },
  '@koa/bodyparser': parser(() => bodyParser(), FORM),
  '@koa/bodyparser with a low limit': parser(() => bodyParser({ jsonLimit: '1kb' }), OVER_1_KB),
  '@koa/bodyparser with a high limit': parser(() => bodyParser({ jsonLimit: '5mb' }), OVER_1_MB),
  '@koa/bodyparser and a signature over rawBody': {
    kind: 'parser',
    stage: 1,
    versioned: true,
    calls: UNSIGNED,
    use: (app) =>
      app.use(bodyParser()).use(onPost((ctx) => verify(ctx.get('x-signature'), ctx.request.rawBody ?? ''))),
  },
  'koa-body and a signature over the raw body': {
    kind: 'parser',
    stage: 1,
    calls: UNSIGNED,
    use: (app) =>
      app
        .use(koaBody({ includeUnparsed: true }))
        .use(onPost((ctx) => verify(ctx.get('x-signature'), ctx.request.rawBody ?? ''))),
  },
  'koa-body': parser(() => koaBody(), FORM),
  'koa-body with a low limit': parser(() => koaBody({ jsonLimit: '1kb' }), OVER_1_KB),
  'koa-static': { stage: 2, calls: FILE_CALLS, use: (app) => app.use(serve(FILES)) },
  'a logger of bodies': { stage: 2, use: (app, note) => app.use(onPost((ctx) => note(ctx.request.body))) },
  zod: {
    stage: 3,
    calls: INVALID,
    use: (app) =>
      app.use(
        onPost((ctx) => {
          const { error } = Draft.safeParse(ctx.request.body)
          if (error) Object.assign(ctx, { status: 422, body: { issues: error.issues } })
          return !error
        }),
      ),
  },
  'middleware that redacts ctx.body': {
    versioned: true,
    use: (app) =>
      app.use(async (ctx, next) => {
        await next()
        if (ctx.body?.secret) ctx.body = redact(ctx.body)
      }),
  },
  'an error handler': {
    use: (app) =>
      app.use((ctx, next) =>
        next().catch((error) =>
          Object.assign(ctx, { status: error.status ?? 500, body: { title: error.message } }),
        ),
      ),
  },
}

const typed = (type, body) => (ctx) => Object.assign(ctx, { type, body: body() })

const senders = {
  values: {
    object: (ctx) => Object.assign(ctx, { body: BOOK }),
    list: (ctx) => Object.assign(ctx, { body: [BOOK, BOOK] }),
    toJSON: (ctx) => Object.assign(ctx, { body: { toJSON: () => ({ ...BOOK, at: new Date(0) }) } }),
    tagged: (ctx) => Object.assign(ctx, { etag: 'rev-1', body: BOOK }),
  },
  bytes: {
    text: typed('json', () => BOOK_TEXT),
    buffer: typed('json', () => Buffer.from(BOOK_TEXT)),
    stream: typed('json', () => Readable.from([...BOOK_TEXT])),
    file: typed('json', () => createReadStream(`${FILES}/book.json`)),
    html: typed('html', () => '<p>title</p>'),
    octets: typed('bin', () => Readable.from([BOOK_TEXT])),
    gzipped(ctx) {
      ctx.set('Content-Encoding', 'gzip')
      typed('json', () => gzipSync(BOOK_TEXT))(ctx)
    },
    res(ctx) {
      ctx.respond = false
      ctx.res.writeHead(200, { 'content-type': 'application/json' }).end(BOOK_TEXT)
    },
    replaced(ctx) {
      ctx.body = BOOK
      typed('html', () => '<p>title</p>')(ctx)
    },
    unwritable: (ctx) => Object.assign(ctx, { body: UNWRITABLE }),
    nothing: (ctx) => Object.assign(ctx, { body: null }),
  },
}

const webSenders = {
  blob: typed('json', () => new Blob([BOOK_TEXT])),
  webStream: typed('json', () => new Blob([BOOK_TEXT]).stream()),
  response: (ctx) => Object.assign(ctx, { body: Response.json(BOOK) }),
}

const frameworkOf = (name, Koa, senders) => ({
  name,
  Koa,
  layers,
  senders,
  versioned,
  nests: true,
  mount: (app, policy) => app.use(compatibleWith(policy)),
  standIn: (app) => app.use(bodyParser()),
  build(steps, wrap) {
    const app = Object.assign(new Koa(), { silent: true })
    for (const step of steps) step(app)
    const ways = { ...senders.values, ...senders.bytes }
    const router = new Router()
      .post(
        '/books',
        wrap((ctx) => Object.assign(ctx, { status: 201, body: saved(ctx.request.body) })),
      )
      .get('/books/1', wrap(senders.values.object))
      .delete(
        '/books/1',
        wrap((ctx) => Object.assign(ctx, { status: 204 })),
      )
      .get(
        '/sent/:way',
        wrap((ctx) => ways[ctx.params.way](ctx)),
      )
      .get(
        '/broken',
        wrap((ctx) => ctx.throw(500, 'Out of order')),
      )
    return app.use(router.routes()).callback()
  },
})

export const KOA_3 = frameworkOf('Koa 3', Koa3, { ...senders, bytes: { ...senders.bytes, ...webSenders } })
export const KOA_2 = frameworkOf('Koa 2', Koa2, senders)
