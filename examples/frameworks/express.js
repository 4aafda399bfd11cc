import { createServer } from 'node:http'
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/express'
import express from 'express'
import { changes } from './changes.js'
import { listen } from './listen.js'

const app = express()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: '8.4.0', changes })))
app.use(express.json())

app.post('/books', (req, res) => res.json({ id: 1, title: req.body?.title }))

listen(createServer(app))
