import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { gzipSync } from 'node:zlib'
import { getRequestListener } from '@hono/node-server'
import * as forFetch from 'compatible-with/fetch'
import * as forNode from 'compatible-with/node'
import { BOOK, BOOK_TEXT, saved, tenants, verify } from '../harness/books.js'
import { UNSIGNED } from '../harness/calls.js'
import { CONNECT_LAYERS } from './connect.js'

// With no framework, a layer wraps a handler. The twin's stand-in parses JSON and sends what is returned.
const LABEL = { 'content-type': 'application/json' }
const around = (wrappers, handler) => wrappers.reduceRight((inner, wrap) => wrap(inner), handler)

function parsed(bytes) {
  try {
    return bytes.length > 0 ? JSON.parse(bytes) : undefined
  } catch {
    return undefined
  }
}

const nodeSenders = {
  values: { return: () => BOOK, list: () => [BOOK, BOOK], promise: async () => BOOK },
  bytes: {
    end: (res) => void res.setHeader('content-type', 'application/json').end(BOOK_TEXT),
    writeHead: (res) => void res.writeHead(200, 'Fine', LABEL).end(Buffer.from(BOOK_TEXT)),
    headerList: (res) => void res.writeHead(200, ['Content-Type', 'application/json']).end(BOOK_TEXT),
    hex: (res) => void res.writeHead(200, LABEL).end(Buffer.from(BOOK_TEXT).toString('hex'), 'hex'),
    pipeline: (res) => pipeline(Readable.from([...BOOK_TEXT]), res.writeHead(200, LABEL)),
    gzipped: (res) =>
      void res.writeHead(200, { ...LABEL, 'content-encoding': 'gzip' }).end(gzipSync(BOOK_TEXT)),
    async flushed(res) {
      res.writeHead(200, { ...LABEL, 'content-length': Buffer.byteLength(BOOK_TEXT) }).flushHeaders()
      await new Promise((resolve) => res.write(BOOK_TEXT, resolve))
      res.end()
    },
    html: (res) => void res.writeHead(200, { 'content-type': 'text/html' }).end('<p>title</p>'),
  },
}

export const NODE = {
  name: 'node:http',
  layers: CONNECT_LAYERS,
  senders: nodeSenders,
  versioned: forNode.versioned,
  mount: (app, policy) => app.wrappers.push((inner) => forNode.compatibleWith(policy, inner)),
  standIn: (app) =>
    app.wrappers.push((inner) => async (req, res) => {
      const chunks = []
      req.on('data', (chunk) => chunks.push(chunk))
      await new Promise((resolve) => req.on('end', resolve))
      const body = parsed(Buffer.concat(chunks))
      if (chunks.length > 0 && !body) return Object.assign(res, { statusCode: 400 }).end()
      const value = await inner(req, res, { body })
      if (value === undefined) return
      const text = JSON.stringify(value)
      res.setHeader('content-type', 'application/json')
      res.setHeader('content-length', Buffer.byteLength(text))
      res.end(text)
    }),
  build(steps, wrap) {
    const wrappers = []
    const use = (middleware) =>
      wrappers.push(
        (inner) => (req, res, negotiation) =>
          new Promise((resolve) => middleware(req, res, () => resolve(inner(req, res, negotiation)))),
      )
    for (const step of steps) step({ wrappers, use })
    const ways = { ...nodeSenders.values, ...nodeSenders.bytes }
    function handler({ method, url }, res, { body }) {
      if (url.startsWith('/sent/')) return ways[url.slice(6)](res)
      if (method === 'DELETE') return void Object.assign(res, { statusCode: 204 }).end()
      res.statusCode = { '/books': 201, '/books/1': 200, '/broken': 500 }[url] ?? 404
      return method === 'POST' ? saved(body) : BOOK
    }
    return around(wrappers, wrap(handler))
  },
}

const fetchSenders = {
  values: nodeSenders.values,
  bytes: {
    json: () => Response.json(BOOK, { headers: { etag: '"rev-1"' } }),
    text: () => new Response(BOOK_TEXT, { headers: LABEL }),
    stream: () => new Response(new Blob([BOOK_TEXT]).stream(), { headers: LABEL }),
    gzipped: () => new Response(gzipSync(BOOK_TEXT), { headers: { ...LABEL, 'content-encoding': 'gzip' } }),
    html: () => new Response('<p>title</p>', { headers: { 'content-type': 'text/html' } }),
    immutable: () => Response.redirect('http://page.test/books/1'),
  },
}

const wrapping = (run, more) => ({
  ...more,
  use: (wrappers) => wrappers.push((inner) => (request, rest) => run(request, () => inner(request, rest))),
})

export const FETCH = {
  name: 'the Fetch API',
  layers: {
    AsyncLocalStorage: wrapping((_request, next) => tenants.run('tenant-1', next)),
    'a logger that clones the request': wrapping((request, next) => request.clone().text().then(next)),
    'a signature over a clone': wrapping(
      async (request, next) => {
        try {
          if (request.method === 'POST')
            verify(request.headers.get('x-signature'), await buffer(request.clone().body))
        } catch ({ message, status }) {
          return new Response(message, { status })
        }
        return next()
      },
      { calls: UNSIGNED, versioned: true },
    ),
  },
  senders: fetchSenders,
  versioned: forFetch.versioned,
  mount: (wrappers, policy) => wrappers.push((inner) => forFetch.compatibleWith(policy, inner)),
  standIn: (wrappers) =>
    wrappers.push((inner) => async (request) => {
      const text = await request.clone().text()
      if (text && !parsed(text)) return new Response(null, { status: 400 })
      const value = await inner(request, { body: parsed(text) })
      return value instanceof Response ? value : new Response(JSON.stringify(value), { headers: LABEL })
    }),
  build(steps, wrap) {
    const wrappers = []
    for (const step of steps) step(wrappers)
    const ways = { ...fetchSenders.values, ...fetchSenders.bytes }
    function handler({ method, url }, { body }) {
      const { pathname } = new URL(url)
      if (pathname.startsWith('/sent/')) return ways[pathname.slice(6)]()
      if (method === 'DELETE') return new Response(null, { status: 204 })
      if (method === 'POST') return saved(body)
      return pathname === '/books/1'
        ? BOOK
        : Response.json(BOOK, { status: pathname === '/broken' ? 500 : 404 })
    }
    return getRequestListener(around(wrappers, wrap(handler)))
  },
}
