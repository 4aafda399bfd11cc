import { createAdaptorServer } from '@hono/node-server'
import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/fetch'
import { listen } from './listen.js'

const policy = createPolicy({ vendor: 'acme', version: '8.4.0' })

const createBook = versioned({
  current: (_request, { body }) => ({ id: 1, title: body?.title }),
  7: migrateFields({ renamed: { name: 'title' } }),
})

// Node has no server of its own for a Fetch API handler.
listen(createAdaptorServer({ fetch: compatibleWith(policy, createBook) }))
