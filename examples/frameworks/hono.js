import { createAdaptorServer } from '@hono/node-server'
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/hono'
import { Hono } from 'hono'
import { changes } from './changes.js'
import { listen } from './listen.js'

const app = new Hono()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: '8.4.0', changes })))

app.post('/books', async (c) => c.json({ id: 1, title: (await c.req.json()).title }))

listen(createAdaptorServer(app))
