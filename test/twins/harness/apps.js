import { getRequestListener } from '@hono/node-server'
import Router from '@koa/router'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { serveListener } from '../../support/http.js'
import { EXPRESS_4, EXPRESS_5 } from '../frameworks/express.js'
import { FASTIFY } from '../frameworks/fastify.js'
import { HONO } from '../frameworks/hono.js'
import { KOA_2, KOA_3 } from '../frameworks/koa.js'

/**
 * Small apps for tests of one matter in every framework. Routes are keyed `METHOD /path`. A handler gets
 * `{ header, query, body, negotiation }` and gives `{ status, headers }` with a `value` or with `bytes`.
 */
const entries = (routes) =>
  Object.entries(routes).map(([key, handler]) => [
    key.split(' ')[0].toLowerCase(),
    key.split(' ')[1],
    handler,
  ])

const expressApp = (framework) => (policy, routes, settings) => {
  const app = framework.express().set('env', 'test')
  for (const name in settings) app.set(name, settings[name])
  if (policy) framework.mount(app, policy)
  app.use(framework.express.json())
  for (const [method, path, handler] of entries(routes)) {
    app[method](path, (req, res) => {
      const { query, body, negotiation } = req
      const {
        status = 200,
        headers = {},
        value,
        bytes,
      } = handler({ header: (name) => req.get(name), query, body, negotiation })
      res.status(status).set(headers)
      return value === undefined ? res.end(bytes) : res.json(value)
    })
  }
  return app
}

const koaApp = (framework) => (policy, routes, settings) => {
  const app = Object.assign(new framework.Koa(), { silent: true })
  if (policy) framework.mount(app, policy)
  framework.standIn(app)
  const router = new Router(settings)
  for (const [method, path, handler] of entries(routes)) {
    router[method](path, (ctx) => {
      const { query, headers: sent, request, state } = ctx
      const {
        status = 200,
        headers = {},
        value,
        bytes,
      } = handler({ header: (name) => sent[name], query, body: request.body, ...state })
      ctx.set(headers)
      Object.assign(ctx, { body: value ?? bytes ?? '', status })
    })
  }
  return app.use(router.routes()).callback()
}

async function fastifyApp(policy, routes, settings) {
  const app = Fastify(settings)
  if (policy) await FASTIFY.mount(app, policy)
  for (const [method, path, handler] of entries(routes)) {
    app[method](path, ({ headers: sent, query, body, negotiation }, reply) => {
      const {
        status = 200,
        headers = {},
        value,
        bytes,
      } = handler({ header: (name) => sent[name], query, body, negotiation })
      reply
        .code(status)
        .headers(headers)
        .send(value ?? bytes)
    })
  }
  await app.ready()
  return app.routing
}

function honoApp(policy, routes, settings) {
  const app = new Hono(settings).onError((error, c) => c.text(error.message, 500))
  if (policy) HONO.mount(app, policy)
  for (const [method, path, handler] of entries(routes)) {
    app[method](path, async (c) => {
      const body = method === 'get' ? undefined : await c.req.json().catch(() => {})
      const seen = {
        header: (name) => c.req.header(name),
        query: c.req.query(),
        body,
        negotiation: c.get('negotiation'),
      }
      const { status = 200, headers = {}, value, bytes = null } = handler(seen)
      return value === undefined ? c.body(bytes, status, headers) : c.json(value, status, headers)
    })
  }
  return getRequestListener(app.fetch)
}

export const LISTENERS = {
  'Express 4': expressApp(EXPRESS_4),
  'Express 5': expressApp(EXPRESS_5),
  'Koa 2': koaApp(KOA_2),
  'Koa 3': koaApp(KOA_3),
  Fastify: fastifyApp,
  Hono: honoApp,
}
export const FRAMEWORKS = Object.keys(LISTENERS)

/** Without a policy, this serves the twin. */
export const serveApp = async (name, ...app) => serveListener(await LISTENERS[name](...app))

/** The status, with the refusal's code or else the body. */
export const outcome = ({ status, type, text }) =>
  `${status} ${/problem/.test(type) ? JSON.parse(text).code : text}`
