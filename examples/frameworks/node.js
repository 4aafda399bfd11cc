import { createServer } from 'node:http'
import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/node'
import { listen } from './listen.js'

const policy = createPolicy({ vendor: 'acme', version: '8.4.0' })

const createBook = versioned({
  current: (_req, _res, { body }) => ({ id: 1, title: body?.title }),
  7: migrateFields({ renamed: { name: 'title' } }),
})

listen(createServer(compatibleWith(policy, createBook)))
