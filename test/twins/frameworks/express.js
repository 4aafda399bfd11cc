import { pipeline, Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import { compatibleWith, versioned } from 'compatible-with/express'
import express5 from 'express'
import { middleware as openApiValidator } from 'express-openapi-validator'
import express4 from 'express4'
import multer from 'multer'
import {
  BOOK,
  BOOK_TEXT,
  DRAFT_SCHEMA,
  Draft,
  FILES,
  redact,
  saved,
  UNWRITABLE,
  verify,
} from '../harness/books.js'
import { FILE_CALLS, FORM, INVALID, OVER_1_KB, OVER_1_MB, UNSIGNED, UPLOAD } from '../harness/calls.js'
import { CONNECT_LAYERS } from './connect.js'

const content = (schema) => ({ 'application/json': { schema }, 'application/yaml': { schema } })
const apiSpec = () => ({
  openapi: '3.0.3',
  info: { title: 'Books', version: '8' },
  paths: {
    '/books': {
      post: {
        requestBody: { content: content(structuredClone(DRAFT_SCHEMA)) },
        responses: {
          201: { description: '', content: content({ type: 'object', required: ['title'] }) },
          default: { description: '', content: content({ type: 'object' }) },
        },
      },
    },
  },
})

const wrapping = (method, change) => (app) =>
  app.use((_req, res, next) => {
    const original = res[method]
    res[method] = (value) => original.call(res, change(value))
    next()
  })

const parser = (make, calls) => ({ kind: 'parser', stage: 1, calls, use: (app) => app.use(make()) })

const verifying = (express) =>
  express.json({ verify: (req, _res, bytes) => verify(req.get('x-signature'), bytes) })

const layersOf = (express) => ({
  ...CONNECT_LAYERS,
  'express.json': parser(() => express.json()),
  'express.json with verify': { ...parser(() => verifying(express), UNSIGNED), versioned: true },
  'express.json with verify, in a function of its own': parser(() => {
    const parse = verifying(express)
    return (req, res, next) => (req.path === '/raw' ? next() : parse(req, res, next))
  }, UNSIGNED),
  'express.json with verify, in a router': parser(() => express.Router().use(verifying(express)), UNSIGNED),
  'express.json with verify, in a sub-app': parser(() => express().use(verifying(express)), UNSIGNED),
  'express.json that keeps the bytes for a later check': parser(
    () => [
      express.json({ verify: (req, _res, rawBody) => Object.assign(req, { rawBody }) }),
      express
        .Router()
        .post('/books', (req, _res, next) => next(verify(req.get('x-signature'), req.rawBody ?? ''))),
    ],
    UNSIGNED,
  ),
  'express.json with a low limit': parser(() => express.json({ limit: '1kb' }), OVER_1_KB),
  'express.json with a high limit': parser(() => express.json({ limit: '5mb' }), OVER_1_MB),
  'express.json with a reviver': parser(() =>
    express.json({ reviver: (_key, value) => (typeof value === 'string' ? value.toUpperCase() : value) }),
  ),
  'express.json on the route': {
    kind: 'parser',
    stage: 1,
    calls: OVER_1_KB,
    use: (app) => app.post('/books', express.json({ limit: '1kb' })),
  },
  'express.urlencoded': { calls: FORM, use: (app) => app.use(express.urlencoded({ extended: false })) },
  multer: {
    stage: 2,
    calls: UPLOAD,
    use: (app) =>
      app.post('/covers', multer().single('cover'), (req, res) => res.json({ size: req.file.size })),
  },
  'express.static': { calls: FILE_CALLS, use: (app) => app.use(express.static(FILES)), stage: 2 },
  'a logger of bodies': {
    stage: 2,
    use: (app, note) =>
      app.post('/books', (req, _res, next) => {
        note(req.body)
        next()
      }),
  },
  zod: {
    stage: 3,
    calls: INVALID,
    use: (app) =>
      app.post('/books', (req, res, next) => {
        const { error } = Draft.safeParse(req.body)
        return error ? res.status(422).json({ issues: error.issues }) : next()
      }),
  },
  'express-openapi-validator': {
    stage: 3,
    calls: INVALID,
    use: (app) =>
      app.use(
        openApiValidator({
          apiSpec: apiSpec(),
          validateResponses: true,
          ignoreUndocumented: true,
          fileUploader: false,
        }),
      ),
  },
  'a check of req.is and req.accepts': {
    stage: 2,
    use: (app) =>
      app.post('/books', (req, res, next) =>
        req.is(['json', 'application/yaml', 'urlencoded']) && req.accepts(['json', 'application/yaml'])
          ? next()
          : res.sendStatus(415),
      ),
  },
  'a res.json wrapper that redacts': { versioned: true, use: wrapping('json', redact) },
  'a res.send wrapper that redacts': {
    use: wrapping('send', (body) => (typeof body === 'string' ? body.replace('"hash"', '"***"') : body)),
  },
  'json replacer and spaces': {
    use: (app) =>
      app.set('json spaces', 2).set('json replacer', (key, value) => (key === 'secret' ? undefined : value)),
  },
  'strong ETags': { use: (app) => app.set('etag', 'strong') },
})

const senders = {
  values: {
    json: (res) => res.json(BOOK),
    send: (res) => res.send(BOOK),
    list: (res) => res.json([BOOK, BOOK]),
    toJSON: (res) => res.json({ toJSON: () => ({ ...BOOK, at: new Date(0) }) }),
    later: (res) => setImmediate(() => res.status(202).json(BOOK)),
    tagged: (res) => res.set('ETag', '"rev-1"').json(BOOK),
    unwritable: (res) => res.json(UNWRITABLE),
    null: (res) => res.json(null),
  },
  bytes: {
    text: (res) => res.type('json').send(BOOK_TEXT),
    buffer: (res) => res.type('json').send(Buffer.from(BOOK_TEXT)),
    jsonp: (res) => res.jsonp(BOOK),
    end: (res) => res.type('json').end(BOOK_TEXT),
    writeHead: (res) => res.writeHead(200, { 'Content-Type': 'application/json' }).end(BOOK_TEXT),
    pipe: (res) => pipeline(Readable.from([...BOOK_TEXT]), res.type('json'), () => {}),
    sendFile: (res) => res.sendFile(`${FILES}/book.json`),
    gzipped: (res) => res.type('json').set('Content-Encoding', 'gzip').send(gzipSync(BOOK_TEXT)),
    ownType: (res) => res.type('application/hal+json').json(BOOK),
    undefined: (res) => res.json(undefined),
    noContent: (res) => res.status(204).json(BOOK),
    html: (res) => res.send('<p>title</p>'),
    octets: (res) => res.send(Buffer.from(BOOK_TEXT)),
    download: (res) => res.download(`${FILES}/note.txt`),
    redirect: (res) => res.status(303).location('/books/1').end(),
    sendStatus: (res) => res.sendStatus(202),
  },
}

const frameworkOf = (name, express) => ({
  name,
  express,
  layers: layersOf(express),
  senders,
  versioned,
  nests: true,
  mount: (app, policy) => app.use(compatibleWith(policy)),
  standIn: (app) => app.use(express.json()),
  build(steps, wrap) {
    const app = express()
    for (const step of steps) step(app)
    const ways = { ...senders.values, ...senders.bytes }
    return app
      .post(
        '/books',
        wrap((req, res) => res.status(201).json(saved(req.body))),
      )
      .get(
        '/books/1',
        wrap((_req, res) => res.json(BOOK)),
      )
      .delete(
        '/books/1',
        wrap((_req, res) => res.sendStatus(204)),
      )
      .get(
        '/sent/:way',
        wrap((req, res) => ways[req.params.way](res)),
      )
      .get(
        '/broken',
        wrap((_req, _res, next) => next(new Error('Out of order'))),
      )
      .use((error, _req, res, _next) => res.status(error.status ?? 500).json({ title: error.message }))
  },
})

export const EXPRESS_5 = frameworkOf('Express 5', express5)
export const EXPRESS_4 = frameworkOf('Express 4', express4)
