// Builds the same app in every framework, each in that framework's usual style.
//
// A route is { method, path, policy?, handler | versions }. A handler gets { negotiation, body, stream } and
// returns { value | text | html, status?, headers? }.
import http from 'node:http'
import http2 from 'node:http2'
import { Readable } from 'node:stream'
import { createAdaptorServer } from '@hono/node-server'
import Router from '@koa/router'
import * as forExpress from 'compatible-with/express'
import * as forFastify from 'compatible-with/fastify'
import * as forFetch from 'compatible-with/fetch'
import * as forHono from 'compatible-with/hono'
import * as forKoa from 'compatible-with/koa'
import * as forNode from 'compatible-with/node'
import express5 from 'express'
import express4 from 'express4'
import Fastify from 'fastify'
import { Hono } from 'hono'
import Koa from 'koa'
import { NEST_BUILDERS } from '../nestjs/adapters.js'
import { forThisTest, listen } from './http.js'

function handlerOf({ handler, versions }, { versioned }, translate) {
  if (handler) return translate(handler)
  const entries = Object.entries(versions).map(([key, entry]) => {
    if (typeof entry === 'function') return [key, translate(entry)]
    return [key, entry.handler ? { ...entry, handler: translate(entry.handler) } : entry]
  })
  return versioned(Object.fromEntries(entries))
}

const middlewareOf = (route, { compatibleWith }) => (route.policy ? [compatibleWith(route.policy)] : [])

/** Without a framework, the app does its own routing and tells the policy through `route`. */
function withoutFramework(policy, routes, adapter, translate) {
  const table = routes.map((route) => ({
    method: route.method,
    matcher: new RegExp(`^${route.path.replace(/:\w+/g, '[^/]+')}$`),
    policy: route.policy ?? (route.path.includes(':') || route.named ? policy : undefined),
    path: route.path,
    handler: handlerOf(route, adapter, translate),
  }))
  for (const entry of table) entry.policy = entry.policy?.with({ pattern: entry.path })
  const find = (method, path) => table.find((entry) => entry.method === method && entry.matcher.test(path))
  const hasOwnPolicies = table.some((entry) => entry.policy)
  const routed = hasOwnPolicies
    ? policy.with({ route: ({ method, path }) => find(method, path)?.policy })
    : policy
  return { routed, find: (method, url) => find(method, new URL(url, 'http://localhost').pathname)?.handler }
}

const node = (createServer) => (policy, routes) => {
  const { routed, find } = withoutFramework(
    policy,
    routes,
    forNode,
    (handler) => async (req, res, negotiation) => {
      const {
        status = 200,
        headers = {},
        ...answer
      } = await handler({ negotiation, body: negotiation.body, stream: req })
      res.statusCode = status
      for (const [name, value] of Object.entries(headers)) res.setHeader(name, value)
      if (answer.html) return res.writeHead(status, { 'Content-Type': 'text/html' }).end(answer.html)
      return 'value' in answer ? answer.value : res.end(answer.text)
    },
  )
  const notFound = (_req, res) => res.writeHead(404).end()
  const route = (req, res, negotiation) => (find(req.method, req.url) ?? notFound)(req, res, negotiation)
  return createServer(forNode.compatibleWith(routed, route))
}

/** Taking a web stream locks it, so only a handler that asks for it does. */
const webInput = (request, negotiation, body) => ({
  negotiation,
  body,
  get stream() {
    return request.body && !body && Readable.fromWeb(request.body)
  },
})

function fetchServer(policy, routes) {
  const { routed, find } = withoutFramework(
    policy,
    routes,
    forFetch,
    (handler) => async (request, negotiation) => {
      const { status, headers, ...answer } = await handler(webInput(request, negotiation, negotiation.body))
      if (answer.html) return new Response(answer.html, { headers: { 'content-type': 'text/html' } })
      if (!('value' in answer)) return new Response(answer.text, { status, headers })
      return status || headers
        ? forFetch.respond(negotiation, answer.value, { status, headers })
        : answer.value
    },
  )
  const notFound = () => new Response(null, { status: 404 })
  const route = (request, negotiation) =>
    (find(request.method, request.url) ?? notFound)(request, negotiation)
  return createAdaptorServer({ fetch: forFetch.compatibleWith(routed, route), overrideGlobalObjects: false })
}

const express = (createApp) => (policy, routes) => {
  const app = createApp().set('env', 'test').use(forExpress.compatibleWith(policy))
  const translate = (handler) => async (req, res, next) => {
    try {
      const request = { negotiation: req.negotiation, body: req.body, stream: req }
      const { status = 200, headers = {}, ...answer } = await handler(request)
      res.status(status).set(headers)
      if ('value' in answer) res.json(answer.value)
      else res.send(answer.html ?? answer.text)
    } catch (error) {
      next(error)
    }
  }
  for (const route of routes) {
    const handler = handlerOf(route, forExpress, translate)
    app[route.method.toLowerCase()](route.path, ...middlewareOf(route, forExpress), handler)
  }
  return http.createServer(app)
}

const fastify = (options) => async (policy, routes) => {
  const app = Fastify({ ...options })
  app.register(forFastify.compatibleWith, { policy })
  const translate = (handler) => async (request, reply) => {
    const { negotiation, body, raw: stream } = request
    const { status = 200, headers = {}, ...answer } = await handler({ negotiation, body, stream })
    reply.code(status).headers(headers)
    if (answer.html) return reply.type('text/html').send(answer.html)
    return 'value' in answer ? answer.value : reply.send(answer.text)
  }
  for (const route of routes) {
    const handler = handlerOf(route, forFastify, translate)
    app.route({ method: route.method, url: route.path, config: { compatibleWith: route.policy }, handler })
  }
  await app.ready()
  return app.server
}

function koa(policy, routes) {
  const router = new Router()
  const translate = (handler) => async (ctx) => {
    const request = { negotiation: ctx.state.negotiation, body: ctx.request.body, stream: ctx.req }
    const { status = 200, headers = {}, ...answer } = await handler(request)
    ctx.body = answer.value ?? answer.html ?? answer.text
    ctx.status = status
    ctx.set(headers)
  }
  for (const route of routes) {
    const handler = handlerOf(route, forKoa, translate)
    router[route.method.toLowerCase()](route.path, ...middlewareOf(route, forKoa), handler)
  }
  const app = Object.assign(new Koa(), { silent: true })
  return http.createServer(app.use(forKoa.compatibleWith(policy)).use(router.routes()).callback())
}

function hono(policy, routes) {
  const app = new Hono().use(forHono.compatibleWith(policy))
  app.onError((error, c) => c.text(error.message, error.status ?? 500))
  const translate = (handler) => async (c) => {
    const negotiation = c.get('negotiation')
    const body = negotiation.body === undefined ? undefined : await c.req.json()
    const { status = 200, headers, ...answer } = await handler(webInput(c.req.raw, negotiation, body))
    if (answer.html) return c.html(answer.html)
    return 'value' in answer
      ? c.json(answer.value, status, headers)
      : c.body(answer.text ?? null, status, headers)
  }
  for (const route of routes) {
    app.on(route.method, route.path, ...middlewareOf(route, forHono), handlerOf(route, forHono, translate))
  }
  return createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false })
}

const BUILDERS = {
  node: node(http.createServer),
  'node HTTP/2': node(http2.createServer),
  'express 4': express(express4),
  'express 5': express(express5),
  fastify: fastify({}),
  'fastify HTTP/2': fastify({ http2: true }),
  koa,
  hono,
  fetch: fetchServer,
  ...NEST_BUILDERS,
}

export const ADAPTERS = Object.entries(BUILDERS).map(([name, build]) => {
  const start = async (policy, routes) => listen(await build(policy, routes))
  return {
    name,
    isHttp2: name.endsWith('HTTP/2'),
    hasFramework: !/^(node|fetch)/.test(name),
    start,
    serve: (policy, routes) => forThisTest(start(policy, routes)),
  }
})

export const get = (path, handler, more) => ({ method: 'GET', path, handler, ...more })
export const post = (path, handler, more) => ({ method: 'POST', path, handler, ...more })
export const echo = ({ negotiation, body }) => ({ value: { version: negotiation.version, body } })
