import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/fastify'
import Fastify from 'fastify'
import { changes } from './changes.js'
import { listen } from './listen.js'

const app = Fastify()
await app.register(compatibleWith, { policy: createPolicy({ vendor: 'acme', version: '8.4.0', changes }) })

// A version 7 body is converted before this schema is checked.
const schema = { body: { type: 'object', required: ['title'] } }

app.post('/books', { schema }, async (request) => ({ id: 1, title: request.body.title }))

await app.ready()
listen(app.server)
