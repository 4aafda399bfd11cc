import { migrateFields } from 'compatible-with'
import { versioned } from 'compatible-with/express'
import express, { type Request, type RequestHandler, type Response } from 'express'
import { is } from './same.js'

const app = express()
const migration = migrateFields({ removed: ['shelf'] })
const guard: express.RequestHandler<{ id: string }> = (_req, _res, next) => next()

app.get('/books/:id', versioned({ current: (req) => is<string>()(req.params.id) }))
app.get('/books/:id', versioned({ current: (req) => is<string>()(req.params.id), 7: migration }))
app.get('/books/:id', versioned({ 7: (req) => is<string>()(req.params.id) }))
app.get('/books/:id', versioned({ 7: { handler: (req) => is<string>()(req.params.id), warning: false } }))
app.get('/books/:id', guard, versioned({ current: (req) => is<string>()(req.params.id) }))
app.get('/files/*path', versioned({ current: (req) => is<string[]>()(req.params.path) }))
app.route('/books/:id').get(versioned({ current: (req) => is<string>()(req.params.id) }))
express.Router().get('/:a{/:b}', versioned({ current: (req) => is<string | undefined>()(req.params.b) }))
// @ts-expect-error The path has no such part.
app.get('/books/:id', versioned({ current: (req) => req.params.name }))
app.get(
  '/',
  versioned({ current: (req, res) => res.json([req.body.title, req.query.page, res.locals.user]) }),
)

type Search = Request<object, unknown, { title: string }, { page: string }>
const search = (req: Search, res: Response<{ count: number }>) => res.json({ count: req.query.page.length })
const oldSearch = (
  req: Request<object, unknown, { name: string }, { from: string }>,
  res: Response<number>,
) => res.json(req.body.name.length)
app.post('/', versioned({ current: search }))
app.post('/', versioned({ current: search, 7: migration }))
app.post('/', versioned({ current: search, 7: oldSearch }))
app.post('/', versioned({ 7: oldSearch }))
app.post('/', versioned({ current: (req: Search) => req.query.page, 7: (req, res) => res.json(req.url) }))
app.post<{ id: string }, { ok: true }, { title: string }>(
  '/:id',
  versioned({
    current(req, res) {
      is<string>()(req.body.title)
      // @ts-expect-error The route promises another answer.
      res.json(1)
    },
  }),
)
app.get(
  '/',
  versioned({ current: (_req, res) => res.json(1), 7: { request: (body, { version }) => [body, version] } }),
)

export const declared: RequestHandler<{ id: string }> = versioned({
  current: (req) => is<string>()(req.params.id),
})
export const explicit = versioned<{ id: string }>({
  current: (req) => is<string>()(req.params.id),
  7: (req) => is<string>()(req.params.id),
})
export const alone = versioned({ current: (req, res) => res.json([req.params.id, req.body.title]) })
app.get('/:id', explicit).get('/:id', alone).use(alone)
// @ts-expect-error It is neither a handler nor a migration.
versioned({ current: search, 7: 'old' })
const removed = versioned({ 7: (req, res) => res.json(req.params.id) })
const both = versioned({
  current: (_req, res) => res.end(),
  7: (req, res, next) => (req.query.a ? res.end() : next()),
})
app.get('/:id', removed).get('/:id', (req, res, next) => both(req, res, next))
