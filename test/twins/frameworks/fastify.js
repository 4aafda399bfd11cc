import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import cors from '@fastify/cors'
import etag from '@fastify/etag'
import formbody from '@fastify/formbody'
import helmet from '@fastify/helmet'
import multipart from '@fastify/multipart'
import serve from '@fastify/static'
import { compatibleWith, versioned } from 'compatible-with/fastify'
import Fastify from 'fastify'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { z } from 'zod'
import {
  BOOK,
  BOOK_TEXT,
  DRAFT_SCHEMA,
  Draft,
  FILES,
  failure,
  redact,
  saved,
  tenants,
  UNWRITABLE,
  verify,
} from '../harness/books.js'
import {
  FILE_CALLS,
  FORM,
  INVALID,
  OVER_1_KB,
  OVER_1_MB,
  PREFLIGHT,
  UNSIGNED,
  UPLOAD,
} from '../harness/calls.js'

/** Options for the routes that the app declares last, as a layer would have written them there. */
const onRoute = (app, name, options) => Object.assign(app.optionsOf[name], options)

const parser = (options, read, calls) => ({
  kind: 'parser',
  calls,
  versioned: true,
  use: (app) =>
    app.addContentTypeParser(
      'application/json',
      { parseAs: 'buffer', ...options },
      async (request, bytes) => {
        read(request, bytes)
        try {
          return JSON.parse(bytes)
        } catch {
          throw failure(400, 'Not JSON')
        }
      },
    ),
})

const blackOut = (payload) =>
  typeof payload === 'string' ? payload.replace('"secret":"hash"', '"secret":"***"') : payload

const layers = {
  '@fastify/cors': { calls: PREFLIGHT, use: (app) => app.register(cors, { exposedHeaders: ['X-Total'] }) },
  '@fastify/helmet': { use: (app) => app.register(helmet) },
  '@fastify/etag': { versioned: true, use: (app) => app.register(etag) },
  '@fastify/compress': {
    versioned: true,
    calls: { 'reply.compress': { path: '/compressed', as: 'value' } },
    async use(app) {
      await app.register(compress, { threshold: 0 })
      app.later.push((wrap) =>
        app.get(
          '/compressed',
          wrap((_request, reply) => void reply.compress(BOOK)),
        ),
      )
    },
  },
  '@fastify/formbody': { calls: FORM, use: (app) => app.register(formbody) },
  '@fastify/multipart': {
    calls: UPLOAD,
    async use(app) {
      await app.register(multipart)
      const size = async (request) => ({ size: (await (await request.file()).toBuffer()).length })
      app.later.push(() => app.post('/covers', size))
    },
  },
  '@fastify/static': {
    stage: 1,
    calls: FILE_CALLS,
    use: (app) => app.register(serve, { root: FILES, wildcard: false }),
  },
  AsyncLocalStorage: {
    use: (app) => app.addHook('onRequest', (_request, _reply, done) => tenants.run('tenant-1', done)),
  },
  'a parser that checks a signature': parser(
    {},
    (request, bytes) => verify(request.headers['x-signature'], bytes),
    UNSIGNED,
  ),
  'a parser with a low limit': parser({ bodyLimit: 1000 }, () => {}, OVER_1_KB),
  'a parser with a high limit': parser({ bodyLimit: 5e6 }, () => {}, OVER_1_MB),
  'a preParsing hook that checks a signature': {
    kind: 'parser',
    calls: UNSIGNED,
    use: (app) =>
      app.addHook('preParsing', async (request, _reply, payload) => {
        if (request.method !== 'POST' || request.url !== '/books') return payload
        const bytes = await buffer(payload)
        verify(request.headers['x-signature'], bytes)
        return Readable.from([bytes], { objectMode: false })
      }),
  },
  "a route's low bodyLimit": {
    kind: 'parser',
    calls: OVER_1_KB,
    use: (app) => onRoute(app, 'create', { bodyLimit: 1000 }),
  },
  "a route's high bodyLimit": {
    kind: 'parser',
    calls: OVER_1_MB,
    use: (app) => onRoute(app, 'create', { bodyLimit: 5e6 }),
  },
  'a preHandler that logs bodies': {
    versioned: true,
    use: (app, note) => app.addHook('preHandler', async ({ body }) => void note({ ...body })),
  },
  'a preValidation hook that validates': {
    kind: 'validator',
    stage: 1,
    versioned: true,
    calls: INVALID,
    use: (app) =>
      app.addHook('preValidation', async ({ method, url, body }) => {
        if (method === 'POST' && url === '/books' && !Draft.safeParse(body).success)
          throw failure(422, 'No draft')
      }),
  },
  'JSON schemas': {
    kind: 'validator',
    versioned: true,
    calls: INVALID,
    use(app) {
      const properties = { id: { type: 'integer' }, title: { type: 'string' } }
      onRoute(app, 'create', { schema: { body: DRAFT_SCHEMA } })
      onRoute(app, 'read', { schema: { response: { 200: { type: 'object', properties } } } })
    },
  },
  'schemas by content type': {
    kind: 'validator',
    versioned: true,
    calls: INVALID,
    use(app) {
      const content = (schema) => ({ content: { 'application/json': { schema } } })
      const shown = { type: 'object', properties: { title: { type: 'string' } } }
      onRoute(app, 'create', { schema: { body: content(DRAFT_SCHEMA) } })
      onRoute(app, 'read', { schema: { response: { 200: content(shown) } } })
    },
  },
  'fastify-type-provider-zod': {
    kind: 'validator',
    versioned: true,
    calls: INVALID,
    use(app) {
      app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
      onRoute(app, 'create', { schema: { body: Draft } })
      onRoute(app, 'read', { schema: { response: { 200: z.object({ title: z.string() }) } } })
    },
  },
  'a preSerialization hook that redacts': {
    versioned: true,
    use: (app) => app.addHook('preSerialization', async (_request, _reply, value) => redact(value)),
  },
  'an onSend hook that redacts': {
    use: (app) => app.addHook('onSend', async (_request, _reply, payload) => blackOut(payload)),
  },
  "a route's onSend hook that redacts": {
    versioned: true,
    use: (app) => onRoute(app, 'read', { onSend: async (_request, _reply, payload) => blackOut(payload) }),
  },
  'an onRequest hook that waits': {
    use: (app) => app.addHook('onRequest', (_request, _reply, done) => void setTimeout(done, 1)),
  },
  'a reply serializer': {
    use: (app) => app.setReplySerializer((value) => JSON.stringify(redact(value), null, 2)),
  },
  'error and not-found handlers': {
    use: (app) =>
      app
        .setErrorHandler((error, _request, reply) =>
          reply.code(error.statusCode ?? 500).send({ title: error.message }),
        )
        .setNotFoundHandler((_request, reply) => reply.code(404).send({ title: 'Nothing here' })),
  },
}

const JSON_TYPE = 'application/json'
const senders = {
  values: {
    unwritable: () => UNWRITABLE,
    return: () => BOOK,
    send: (reply) => reply.send(BOOK),
    list: () => [BOOK, BOOK],
    toJSON: () => ({ toJSON: () => ({ ...BOOK, at: new Date(0) }) }),
    tagged: (reply) => reply.header('etag', '"rev-1"').send(BOOK),
    later(reply) {
      setImmediate(() => reply.code(202).send(BOOK))
      return reply
    },
  },
  bytes: {
    text: (reply) => reply.type(JSON_TYPE).send(BOOK_TEXT),
    buffer: (reply) => reply.type(JSON_TYPE).send(Buffer.from(BOOK_TEXT)),
    stream: (reply) => reply.type(JSON_TYPE).send(Readable.from([...BOOK_TEXT])),
    file: (reply) => reply.type(JSON_TYPE).send(createReadStream(`${FILES}/book.json`)),
    webStream: (reply) => reply.type(JSON_TYPE).send(new Blob([BOOK_TEXT]).stream()),
    response: () => Response.json(BOOK),
    gzipped: (reply) => reply.type(JSON_TYPE).header('content-encoding', 'gzip').send(gzipSync(BOOK_TEXT)),
    serializer: (reply) => reply.type(JSON_TYPE).serializer(JSON.stringify).send(BOOK),
    ownType: (reply) => reply.type('application/hal+json').send(BOOK),
    hijack: (reply) => void reply.hijack().raw.writeHead(200, { 'content-type': JSON_TYPE }).end(BOOK_TEXT),
    noContent: (reply) => reply.code(204).send(BOOK),
    string: () => 'title',
    octets: () => Buffer.from(BOOK_TEXT),
    redirect: (reply) => reply.redirect('/books/1'),
  },
}

export const FASTIFY = {
  name: 'Fastify 5',
  layers,
  senders,
  versioned,
  mount: (app, policy) => app.register(compatibleWith, { policy }),
  async build(steps, wrap) {
    const app = Fastify().decorate('optionsOf', { create: {}, read: {} }).decorate('later', [])
    for (const step of steps) await step(app)
    for (const declare of app.later) declare(wrap)
    const ways = { ...senders.values, ...senders.bytes }
    await app
      .post(
        '/books',
        app.optionsOf.create,
        wrap((request, reply) => reply.code(201).send(saved(request.body))),
      )
      .get(
        '/books/1',
        app.optionsOf.read,
        wrap(async () => BOOK),
      )
      .delete(
        '/books/1',
        wrap((_request, reply) => reply.code(204).send()),
      )
      .get(
        '/sent/:way',
        wrap((request, reply) => ways[request.params.way](reply)),
      )
      .get(
        '/broken',
        wrap(() => Promise.reject(new Error('Out of order'))),
      )
      .ready()
    return app.routing
  },
}
