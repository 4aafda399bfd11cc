import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/fastify'
import Fastify from 'fastify'
import { listen } from './listen.js'

const app = Fastify()
app.register(compatibleWith, { policy: createPolicy({ vendor: 'acme', version: '8.4.0' }) })

// A version 7 body is migrated before this schema is checked.
const schema = { body: { type: 'object', required: ['title'] } }

app.post(
  '/books',
  { schema },
  versioned({
    current: async (request) => ({ id: 1, title: request.body.title }),
    7: migrateFields({ renamed: { name: 'title' } }),
  }),
)

await app.ready()
listen(app.server)
