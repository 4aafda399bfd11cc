import { migrateFields } from 'compatible-with'
import { versioned } from 'compatible-with/fastify'
import Fastify, { type FastifyRequest } from 'fastify'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { is } from './same.js'

const app = Fastify().withTypeProvider<ZodTypeProvider>()
const migration = migrateFields({ removed: ['shelf'] })
const schema = {
  body: z.object({ title: z.string() }),
  querystring: z.object({ page: z.number() }),
  response: { 200: z.object({ id: z.number() }) },
}
const oldSchema = { body: z.object({ name: z.string() }), response: { 200: z.string() } }

app.post('/', { schema }, versioned({ current: async (request) => ({ id: request.query.page }) }))
app.post('/', { schema }, versioned({ current: (request) => is<string>()(request.body.title), 7: migration }))
app.post('/', { schema, handler: versioned({ current: (request) => is<string>()(request.body.title) }) })
app.route({
  method: 'POST',
  url: '/',
  schema,
  handler: versioned({ current: (request) => is<string>()(request.body.title) }),
})
// @ts-expect-error The schema promises another answer.
app.post('/', { schema }, versioned({ current: async () => ({ id: 'one' }) }))
// @ts-expect-error The schema has no such field.
app.post('/', { schema }, versioned({ current: (request) => void request.body.name }))

// The route's schemas are those of the current major, and a version can have its own.
app.post(
  '/',
  { schema },
  versioned({ current: async () => ({ id: 1 }), 7: async (request) => [request.body] }),
)
app.post(
  '/',
  versioned({
    current: { schema, handler: (request) => is<string>()(request.body.title) },
    7: { schema: oldSchema, handler: async (request) => request.body.name },
  }),
)
app.post(
  '/',
  { schema },
  versioned({
    current: (request) => is<string>()(request.body.title),
    7: { schema: oldSchema, handler: async (request) => request.body.name },
  }),
)

const plain = Fastify()
type Create = { Body: { title: string } }
plain.post<Create>(
  '/',
  versioned({
    current: (request) => is<string>()(request.body.title),
    7: (request) => is<string>()(request.body.title),
  }),
)
plain.post(
  '/',
  versioned<Create>({
    current: (request) => is<string>()(request.body.title),
    7: { schema: {}, handler: (request) => is<string>()(request.body.title) },
  }),
)
plain.post(
  '/',
  versioned({
    current: async (request: FastifyRequest<Create>) => request.body.title,
    7: async (request: FastifyRequest<{ Body: { name: string } }>) => request.body.name,
  }),
)
plain.get(
  '/',
  versioned({
    async current() {
      return this.version
    },
  }),
)
Fastify({ http2: true }).get('/', versioned({ current: async (request) => request.raw.stream.id }))
Fastify({ http2: true }).post(
  '/',
  versioned<Create, import('node:http2').Http2Server>({ current: async (request) => request.body.title }),
)
const alone = versioned({ current: async (request) => request.url })
plain.get('/', alone)
