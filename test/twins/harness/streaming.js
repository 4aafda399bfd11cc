import { pipeline, Readable } from 'node:stream'
import { getRequestListener } from '@hono/node-server'
import * as forFetch from 'compatible-with/fetch'
import * as forNode from 'compatible-with/node'
import compression from 'compression'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { serveListener } from '../../support/http.js'
import { EXPRESS_4, EXPRESS_5 } from '../frameworks/express.js'
import { FASTIFY } from '../frameworks/fastify.js'
import { HONO } from '../frameworks/hono.js'
import { KOA_3 } from '../frameworks/koa.js'

const piping = (headers, source) => (_req, res) => {
  for (const name in headers) res.setHeader(name, headers[name])
  pipeline(source(), res, () => {})
}
const responding = (headers, source) => () =>
  new Response(ReadableStream.from(source().map(Buffer.from)), { headers })

/** Each answers every request with these headers, and with the Node stream that `source` makes. */
const STREAMERS = {
  'Express 4': (policy, ...answer) => EXPRESS_4.mount(EXPRESS_4.express(), policy).use(piping(...answer)),
  'Express 5': (policy, ...answer) => EXPRESS_5.mount(EXPRESS_5.express(), policy).use(piping(...answer)),
  'Express, with compression ahead': (policy, ...answer) =>
    EXPRESS_5.mount(EXPRESS_5.express().use(compression()), policy).use(piping(...answer)),
  Koa: (policy, headers, source) =>
    KOA_3.mount(Object.assign(new KOA_3.Koa(), { silent: true }), policy)
      .use((ctx) => Object.assign(ctx, { body: source() }).set(headers))
      .callback(),
  async Fastify(policy, headers, source) {
    const app = Fastify()
    await FASTIFY.mount(app, policy)
    await app.get('/', (_request, reply) => reply.headers(headers).send(source())).ready()
    return app.routing
  },
  Hono: (policy, ...answer) =>
    getRequestListener(HONO.mount(new Hono(), policy).get('/', responding(...answer)).fetch),
  'inFrontOf a listener': (policy, ...answer) => forNode.inFrontOf(policy, piping(...answer)),
  'inFrontOf a Fetch API handler': (policy, ...answer) =>
    getRequestListener(forFetch.inFrontOf(policy, responding(...answer))),
}

export const STREAMING = Object.keys(STREAMERS)
export const serveStream = async (name, ...app) => serveListener(await STREAMERS[name](...app))
export const streamOf = (chunks) => () => Readable.from(chunks)
