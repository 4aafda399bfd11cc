import { createServer } from 'node:http'
import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/express'
import express from 'express'
import { listen } from './listen.js'

const app = express()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: '8.4.0' })))

app.post(
  '/books',
  versioned({
    current: (req, res) => res.json({ id: 1, title: req.body?.title }),
    7: migrateFields({ renamed: { name: 'title' } }),
  }),
)

listen(createServer(app))
