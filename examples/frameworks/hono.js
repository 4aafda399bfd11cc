import { createAdaptorServer } from '@hono/node-server'
import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/hono'
import { Hono } from 'hono'
import { listen } from './listen.js'

const app = new Hono()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: '8.4.0' })))

app.post(
  '/books',
  versioned({
    current: (c) => c.json({ id: 1, title: c.get('negotiation').body?.title }),
    7: migrateFields({ renamed: { name: 'title' } }),
  }),
)

listen(createAdaptorServer(app))
