import { createServer } from 'node:http'
import { compatibleWith } from 'compatible-with/express'
import express from 'express'
import { asksFor7, BOOK, HEADERS_FOR_7, LIST, released, toNew, toOld } from '../books.js'

const serve = (middleware, get, post = get) =>
  createServer(express().use(middleware).get('/', get).post('/', post))
const list = (_req, res) => res.json(LIST)
const echo = (req, res) => res.json(req.body ?? BOOK)

export const SIDES = {
  mounted: () => serve(compatibleWith(released), echo),
  'mounted, with a parser': () => serve([compatibleWith(released), express.json()], echo),
  bare: () =>
    serve(express.json(), (req, res) =>
      req.accepts('json') ? echo(req, res.vary('Accept')) : res.sendStatus(406),
    ),
  changes: () => serve(compatibleWith(released), list, echo),
  'by hand': () =>
    serve(express.json({ type: ['json', '+json'] }), ({ headers, body }, res) => {
      if (asksFor7(headers.accept)) res.set(HEADERS_FOR_7).json(body ? toOld(toNew(body)) : LIST.map(toOld))
    }),
}
