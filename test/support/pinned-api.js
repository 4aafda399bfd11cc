import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/express'
import express from 'express'
import multer from 'multer'
import { serveListener } from './http.js'

export const SUNSET = '2028-06-30T00:00:00.000Z'

/** An API at major 8, where a book's `name` has become its `title`. */
export function serveBooks(...middleware) {
  const policy = createPolicy({
    vendor: 'acme',
    version: 8,
    consumes: ['application/json', { type: 'multipart/form-data', allowCrossSite: true }],
    previousMajor: { sunset: SUNSET },
  })
  const current = (req, res) => res.json({ title: req.body?.title ?? 'Emma' })
  const books = versioned({ current, 7: migrateFields({ renamed: { name: 'title' } }) })
  const app = express().use(...middleware, compatibleWith(policy))
  app.get('/books', books).post('/books', books)
  app.post('/covers', multer().single('cover'), (req, res) =>
    res.json({ version: req.negotiation.version, text: req.file.buffer.toString() }),
  )
  return serveListener(app)
}
