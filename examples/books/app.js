import { fileURLToPath } from 'node:url'
import { createPolicy } from 'compatible-with'
import { yaml } from 'compatible-with/codecs'
import { compatibleWith } from 'compatible-with/express'
import { withOpenApi } from 'compatible-with/openapi'
import { withRecording } from 'compatible-with/testing'
import compression from 'compression'
import cors from 'cors'
import express from 'express'
import validator from 'express-openapi-validator'
import declared from './changes.js'
import { verifySignature } from './signature.js'

const VERSION = '8.4.0'
const fileOf = (path) => fileURLToPath(new URL(path, import.meta.url))
export const documentOf = (major) => fileOf(`openapi/${major}.yaml`)

/** `recording` is a folder for what clients send and get. Without one, nothing is recorded. */
export function createApp({ changes = declared, recording } = {}) {
  const policy = createPolicy({ vendor: 'acme', version: VERSION, changes, codecs: [yaml()] })
  const documented = withOpenApi(policy, documentOf(8), {
    previous: documentOf(7),
    accept: fileOf('accepted.txt'),
  })

  let books = [{ id: 1, title: 'Kindred', author: 'Octavia Butler', status: 'available' }]

  function bookOf(id) {
    const book = books.find((other) => other.id === Number(id))
    if (!book) throw Object.assign(new Error('There is no such book.'), { status: 404 })
    return book
  }

  const app = express()
  app.use(cors())
  app.use(compatibleWith(withRecording(documented, recording)))

  // From here on, the app knows only version 8.
  app.use(compression())
  app.use('/webhooks', express.json({ verify: verifySignature }))
  app.use(express.json())
  app.use(validator.middleware({ apiSpec: documentOf(8), ignoreUndocumented: true }))

  app.get('/', (_req, res) => res.json({ name: 'books', version: { number: VERSION } }))
  app.get('/books', (req, res) => {
    const { limit, ...wanted } = req.query
    const matching = books.filter((book) => Object.keys(wanted).every((name) => book[name] === wanted[name]))
    res.json({ total: matching.length, books: matching.slice(0, limit) })
  })
  app.post('/books', (req, res) => {
    books.push({ id: books.length + 1, ...req.body })
    res.status(201).json(books.at(-1))
  })
  app.delete('/books', (_req, res) => {
    books = []
    res.status(204).end()
  })
  app.get('/books/:id', (req, res) => res.json(bookOf(req.params.id)))
  app.get('/search', (req, res) =>
    res.json({ data: books.filter((book) => book.author === req.query.author) }),
  )
  app.post('/webhooks/loans', ({ body }, res) =>
    res.json(Object.assign(bookOf(body.book), { status: body.status })),
  )

  // Only the document of version 7 has this route, so only that version reaches it.
  app.get('/count', (_req, res) => res.json({ count: books.length }))

  app.use((error, _req, res, next) =>
    error.status < 500 ? res.status(error.status).json({ detail: error.message }) : next(error),
  )
  return app
}
