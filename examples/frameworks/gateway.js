import { createServer } from 'node:http'
import { createPolicy } from 'compatible-with'
import { inFrontOf } from 'compatible-with/node'
import { createProxyMiddleware } from 'http-proxy-middleware'
import { changes } from './changes.js'
import { listen } from './listen.js'

// The server at UPSTREAM can be in any language. It knows only plain JSON and version 8.
const target = process.env.UPSTREAM
if (!target) throw new Error('Set UPSTREAM to the URL of the server behind the gateway.')

const policy = createPolicy({ vendor: 'acme', version: '8.4.0', changes })

listen(createServer(inFrontOf(policy, createProxyMiddleware({ target }))))
