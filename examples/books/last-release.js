import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/express'
import { withRecording } from 'compatible-with/testing'
import express from 'express'
import validator from 'express-openapi-validator'
import { documentOf } from './app.js'
import { verifySignature } from './signature.js'

/** The API as version 7 left it. In a real project this is a git tag, and not a second file. */
export function createApp({ recording } = {}) {
  const books = [{ id: 1, name: 'Kindred', author: 'Octavia Butler', status: 'available' }]

  function bookOf(id) {
    const book = books.find((other) => other.id === Number(id))
    if (!book) throw Object.assign(new Error('There is no such book.'), { status: 404 })
    return book
  }

  const app = express()
  app.use(compatibleWith(withRecording(createPolicy({ vendor: 'acme', version: '7.9.0' }), recording)))
  app.use('/webhooks', express.json({ verify: verifySignature }))
  app.use(express.json())
  app.use(validator.middleware({ apiSpec: documentOf(7), ignoreUndocumented: true }))

  app.get('/books', ({ query: { state } }, res) =>
    res.json(books.filter((book) => !state || book.status === state).map((book) => book.name)),
  )
  app.post('/books', (req, res) => {
    books.push({ id: books.length + 1, ...req.body })
    res.status(201).json(books.at(-1))
  })
  app.get('/books/:id', (req, res) => res.json(bookOf(req.params.id)))
  app.get('/authors/:author/books', (req, res) =>
    res.json(books.filter((book) => book.author === req.params.author)),
  )
  app.get('/count', (_req, res) => res.json({ count: books.length }))
  app.post('/webhooks/loans', ({ body }, res) =>
    res.json(Object.assign(bookOf(body.book), { status: body.status })),
  )

  app.use((error, _req, res, next) =>
    error.status < 500 ? res.status(error.status).json({ error: error.message }) : next(error),
  )
  return app
}
