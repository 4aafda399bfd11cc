import { createServer } from 'node:http'
import { createPolicy } from 'compatible-with'
import * as forExpress from 'compatible-with/express'
import * as forFastify from 'compatible-with/fastify'
import * as forNode from 'compatible-with/node'
import express from 'express'
import Fastify from 'fastify'

const policy = createPolicy({ vendor: 'acme', version: '8.4.0' })
const LABEL = 'application/json; charset=utf-8'
export const BOOK = { id: 1, title: 'Kindred', author: 'Octavia Butler', year: 1979 }

function sendJson(res, value) {
  const body = JSON.stringify(value)
  res.writeHead(200, { 'content-type': LABEL, 'content-length': Buffer.byteLength(body), vary: 'Accept' })
  res.end(body)
}

function plainNode(req, res) {
  if (req.method === 'GET') return sendJson(res, BOOK)
  const chunks = []
  req
    .on('data', (chunk) => chunks.push(chunk))
    .on('end', () => sendJson(res, JSON.parse(Buffer.concat(chunks))))
}

async function fastifyServer(app, handler) {
  await app.get('/', handler).post('/', handler).ready()
  return app.server
}

/** Pairs of servers that send the same headers and the same body. */
export const APPS = {
  node: {
    with: () => createServer(forNode.compatibleWith(policy, (_req, _res, { body }) => body ?? BOOK)),
    without: () => createServer(plainNode),
    delayed: () =>
      createServer((req, res) => {
        for (const end = performance.now() + 0.001; performance.now() < end; );
        plainNode(req, res)
      }),
  },
  fastify: {
    with: () =>
      fastifyServer(Fastify().register(forFastify.compatibleWith, { policy }), (request, reply) => {
        reply.send(request.body ?? BOOK)
      }),
    without: () =>
      fastifyServer(Fastify(), (request, reply) => {
        reply.header('vary', 'Accept').send(request.body ?? BOOK)
      }),
  },
  express: {
    with: () =>
      createServer(
        express()
          .use(forExpress.compatibleWith(policy))
          .post('/', (req, res) => res.json(req.body)),
      ),
    without: () =>
      createServer(
        express()
          .use(express.json())
          .post('/', (req, res) =>
            req.accepts('json') ? res.vary('Accept').json(req.body) : res.sendStatus(406),
          ),
      ),
  },
}
