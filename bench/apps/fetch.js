import { createAdaptorServer } from '@hono/node-server'
import { inFrontOf } from 'compatible-with/fetch'
import { BOOK, released } from '../books.js'

const plain = async (request) =>
  Response.json(request.method === 'GET' ? BOOK : await request.json(), { headers: { vary: 'Accept' } })

export const SIDES = {
  inFrontOf: () => createAdaptorServer({ fetch: inFrontOf(released, plain) }),
  bare: () => createAdaptorServer({ fetch: plain }),
}
