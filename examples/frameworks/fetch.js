import { createAdaptorServer } from '@hono/node-server'
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/fetch'
import { changes } from './changes.js'
import { listen } from './listen.js'

const policy = createPolicy({ vendor: 'acme', version: '8.4.0', changes })

const createBook = (_request, { body }) => ({ id: 1, title: body?.title })

// Node has no server of its own for a Fetch API handler.
listen(createAdaptorServer({ fetch: compatibleWith(policy, createBook) }))
