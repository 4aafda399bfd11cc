import { createPolicy } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/hono'
import { Hono } from 'hono'

const app = new Hono()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: 8 })))

// @ts-expect-error The version is a number.
app.get('/', (c) => c.text(c.get('negotiation').version.trim()))
app.get(
  '/books/:id',
  versioned({ current: (c) => c.json({ id: c.req.param('id') }), 7: (c) => c.text('old') }),
)
