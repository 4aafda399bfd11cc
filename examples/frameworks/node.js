import { createServer } from 'node:http'
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/node'
import { changes } from './changes.js'
import { listen } from './listen.js'

const policy = createPolicy({ vendor: 'acme', version: '8.4.0', changes })

const createBook = (_req, _res, { body }) => ({ id: 1, title: body?.title })

listen(createServer(compatibleWith(policy, createBook)))
