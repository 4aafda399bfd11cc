import { createServer } from 'node:http'
import { bodyParser } from '@koa/bodyparser'
import { compatibleWith } from 'compatible-with/koa'
import Koa from 'koa'
import { asksFor7, BOOK, HEADERS_FOR_7, LIST, released, toOld } from '../books.js'

const serve = (...all) =>
  createServer(all.reduce((app, middleware) => app.use(middleware), new Koa()).callback())

function echo(ctx) {
  ctx.body = ctx.method === 'POST' ? ctx.request.body : BOOK
}

function list(ctx) {
  ctx.body = LIST
}

export const SIDES = {
  mounted: () => serve(compatibleWith(released), echo),
  'mounted, with a parser': () => serve(compatibleWith(released), bodyParser(), echo),
  bare: () =>
    serve(bodyParser(), (ctx) => {
      ctx.vary('Accept')
      if (ctx.accepts('json')) echo(ctx)
    }),
  changes: () => serve(compatibleWith(released), list),
  'by hand': () =>
    serve(bodyParser(), (ctx) => {
      if (!asksFor7(ctx.get('accept'))) return
      ctx.body = LIST.map(toOld)
      ctx.set(HEADERS_FOR_7)
    }),
}
