import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/express'
import express from 'express'

const policy = createPolicy({ vendor: 'acme', version: 8 })
const app = express().use(compatibleWith(policy))

app.get('/books/:id', compatibleWith(policy.with({ query: [] })), (req, res) => {
  // @ts-expect-error The version is a number.
  req.negotiation.version.trim()
  res.json(req.params.id.trim())
})
app.post(
  '/books',
  versioned({ current: (req, res) => res.json(req.body), 7: migrateFields({ removed: ['shelf'] }) }),
)
