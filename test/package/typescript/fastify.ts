import { createPolicy } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/fastify'
import Fastify from 'fastify'

const policy = createPolicy({ vendor: 'acme', version: 8 })
const app = Fastify()
app.register(compatibleWith, { policy })

// @ts-expect-error The version is a number.
app.get('/', { config: { compatibleWith: policy } }, async (request) => request.negotiation.version.trim())
app.post<{ Body: { title: string } }>(
  '/books',
  versioned({
    current: async (request) => request.body.title.trim(),
    7: { handler: async () => [], schema: {} },
  }),
)
