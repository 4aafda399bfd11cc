import { createServer } from 'node:http'
import { inFrontOf } from 'compatible-with/node'
import { BOOK, LABEL, released } from '../books.js'

function sendJson(res, value) {
  const body = JSON.stringify(value)
  res.writeHead(200, { 'content-type': LABEL, 'content-length': Buffer.byteLength(body), vary: 'Accept' })
  res.end(body)
}

function plain(req, res) {
  if (req.method === 'GET') return sendJson(res, BOOK)
  const chunks = []
  req
    .on('data', (chunk) => chunks.push(chunk))
    .on('end', () => sendJson(res, JSON.parse(Buffer.concat(chunks))))
}

export const SIDES = {
  inFrontOf: () => createServer(inFrontOf(released, plain)),
  bare: () => createServer(plain),
}
