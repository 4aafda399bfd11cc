import { createServer } from 'node:http'
import { createExchange, createPolicy } from 'compatible-with'
import { toHookRequest } from 'compatible-with/node'
import { listen } from './listen.js'

function mount(policy, handler) {
  return async (req, res) => {
    const exchange = createExchange(policy, toHookRequest(req, res))
    const send = ({ status, headers, body }) =>
      res.writeHead(status, { ...headers, ...exchange.responseHeaders() }).end(body)
    try {
      await exchange.admit()
      if (exchange.refusal) return send(exchange.renderRefusal())
      const { body, contentType } = exchange.encode(await handler(exchange.negotiation))
      send({ status: 200, headers: { 'content-type': contentType }, body })
    } catch (error) {
      console.error(error)
      send({ status: 500 })
    }
  }
}

function createBook({ version, body, warn }) {
  if (version === 8) return { id: 1, title: body?.title }
  warn('Field [name] was renamed in version 8. Use [title] instead.')
  return { id: 1, name: body?.name }
}

listen(createServer(mount(createPolicy({ vendor: 'acme', version: '8.4.0' }), createBook)))
