import { createPolicy, migrateFields } from 'compatible-with'
import { yaml } from 'compatible-with/codecs'
import { compatibleWith, versioned } from 'compatible-with/express'
import { loadSpec, withSpec } from 'compatible-with/spec'
import express from 'express'

const VERSION = '8.4.0'
const FORMATS = ['application/json', 'application/yaml']
const specOf = (major) => loadSpec(new URL(`spec/${major}`, import.meta.url))

const policy = createPolicy({
  vendor: 'acme',
  version: VERSION,
  consumes: FORMATS,
  produces: FORMATS,
  codecs: [yaml()],
})

// Version 7 called a book's title its name.
const nameToTitle = migrateFields({ renamed: { name: 'title' } })

export function createApp() {
  let books = [{ id: 1, title: 'Kindred', author: 'Octavia Butler' }]

  function matching({ negotiation }) {
    const { author, limit } = negotiation.query
    return books.filter((book) => author === undefined || book.author === author).slice(0, limit)
  }

  function createBook(req, res) {
    const { title, author } = req.body ?? {}
    if (typeof title !== 'string') return res.status(400).json({ error: 'A book needs a title.' })
    books.push({ id: books.length + 1, title, author })
    res.status(201).json(books.at(-1))
  }

  function getBook(req, res) {
    const book = books.find(({ id }) => String(id) === req.params.id)
    res.status(book ? 200 : 404).json(book ?? { error: 'There is no such book.' })
  }

  const app = express()
  app.use(compatibleWith(withSpec(policy, specOf(8), { previous: specOf(7) })))

  // Unchanged: one handler serves both majors.
  app.get('/', (_req, res) => res.json({ name: 'books', version: { number: VERSION } }))
  app.delete('/books', (_req, res) => {
    books = []
    res.status(204).end()
  })

  // Migrated: the current handler, with the body converted on its way in and out.
  app.post('/books', versioned({ current: createBook, 7: nameToTitle }))
  app.get('/books/:id', versioned({ current: getBook, 7: nameToTitle }))

  // Changed: version 7 answered with a bare list of titles.
  app.get(
    '/books',
    versioned({
      current: (req, res) => res.json({ total: books.length, books: matching(req) }),
      7: (req, res) => res.json(matching(req).map(({ title }) => title)),
    }),
  )

  // Removed: only version 7 has it.
  app.get('/count', versioned({ 7: (_req, res) => res.json({ count: books.length }) }))

  return app
}
