import { buffer } from 'node:stream/consumers'
import Hapi from '@hapi/hapi'
import { getRequestListener } from '@hono/node-server'
import { ORPCError, os } from '@orpc/server'
import { RPCHandler } from '@orpc/server/node'
import * as forFetch from 'compatible-with/fetch'
import * as forNode from 'compatible-with/node'
import { Elysia } from 'elysia'
import express from 'express'
import { H3, readBody } from 'h3'
import { toNodeHandler } from 'h3/node'
import { AutoRouter, json, withContent } from 'itty-router'
import { NextRequest, NextResponse } from 'next/server.js'
import { BOOK, Draft, saved } from '../harness/books.js'

// Apps that know nothing of us, each reading its request in its framework's own way. Without a policy: the twin.

const onNode = (policy, listener) => (policy ? forNode.inFrontOf(policy, listener) : listener)
const onFetch = (policy, handler) => (policy ? forFetch.inFrontOf(policy, handler) : handler)
const served = (handler) => getRequestListener(handler, { overrideGlobalObjects: false })

const created = (draft) => (Draft.safeParse(draft).success ? [201, saved(draft)] : [422, { wrong: 'draft' }])
const found = (size) => ({ ...BOOK, size })

const h3 = () =>
  new H3({ silent: true })
    .get('/books/1', (event) => found(event.url.searchParams.get('size') ?? undefined))
    .post('/books', async (event) => {
      const [status, value] = created(await readBody(event))
      event.res.status = status
      return value
    })

function nextRoutes(policy) {
  const GET = onFetch(policy, async (request, { params }) =>
    NextResponse.json({
      ...found(request.nextUrl.searchParams.get('size') ?? undefined),
      id: (await params).id,
    }),
  )
  const POST = onFetch(policy, async (request) => {
    const [status, value] = created(await request.json().catch(() => {}))
    return NextResponse.json(value, { status })
  })
  return ({ url, method, headers, body }) => {
    const request = new NextRequest(url, { method, headers: [...headers], body, duplex: 'half' })
    return { GET, POST }[method](request, { params: Promise.resolve({ id: 1 }) })
  }
}

export const APPS_BEHIND = {
  'h3 on node:http': (policy) => onNode(policy, toNodeHandler(h3())),
  'h3 on the Fetch API': (policy) => served(onFetch(policy, h3().fetch)),
  async hapi(policy) {
    const server = Hapi.server({ autoListen: false, compression: { minBytes: 1 } })
    server.route({ method: 'GET', path: '/books/1', handler: ({ query }) => found(query.size) })
    server.route({
      method: 'POST',
      path: '/books',
      handler({ payload }, h) {
        const [status, value] = created(payload)
        return h.response(value).code(status)
      },
    })
    await server.start()
    return onNode(policy, (req, res) => server.listener.emit('request', req, res))
  },
  Elysia(policy) {
    const app = new Elysia()
      .get('/books/1', ({ query }) => found(query.size))
      .post('/books', ({ body, status }) => status(...created(body)))
    return served(onFetch(policy, app.fetch))
  },
  'itty-router'(policy) {
    const router = AutoRouter()
      .get('/books/1', ({ query }) => found(query.size))
      .post('/books', withContent, ({ content }) =>
        json(created(content)[1], { status: created(content)[0] }),
      )
    return served(onFetch(policy, (request) => router.fetch(request)))
  },
  'Next.js route handlers': (policy) => served(nextRoutes(policy)),
  'Express with a raw parser': (policy) =>
    onNode(
      policy,
      express()
        .get('/books/1', (req, res) => res.json(found(req.query.size)))
        .post('/books', express.raw({ type: 'application/json' }), (req, res) => {
          const [status, value] = created(JSON.parse(req.body))
          res.status(status).json(value)
        }),
    ),
  'a listener that reads rawHeaders': (policy) =>
    onNode(policy, async (req, res) => {
      const header = (name) => req.rawHeaders.find((_, at) => req.rawHeaders[at - 1]?.toLowerCase() === name)
      const bytes = await buffer(req)
      const isTrue = header('content-type') === 'application/json' && !header('content-encoding')
      const size = new URL(req.url, 'http://app').searchParams.get('size') ?? undefined
      const [status, value] = req.method === 'GET' ? [200, found(size)] : created(isTrue && JSON.parse(bytes))
      res.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value))
    }),
}

/** oRPC puts every input and output under `json`. */
export function orpc(policy) {
  const create = os.handler(({ input }) => {
    if (!Draft.safeParse(input).success) throw new ORPCError('BAD_REQUEST')
    return saved(input)
  })
  const handler = new RPCHandler({ create })
  return onNode(policy, (req, res) => handler.handle(req, res, { context: {} }))
}
