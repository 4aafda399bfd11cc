import { createServer } from 'node:http'
import { bodyParser } from '@koa/bodyparser'
import { compatibleWith, versioned } from 'compatible-with/koa'
import Koa from 'koa'
import { asksFor7, BOOK, HEADERS_FOR_7, LIST, policy, RENAME, toOld } from '../books.js'

const serve = (middleware, handler) => createServer(new Koa().use(middleware).use(handler).callback())

function echo(ctx) {
  ctx.body = ctx.method === 'POST' ? ctx.request.body : BOOK
}

function list(ctx) {
  ctx.body = LIST
}

export const SIDES = {
  mounted: () => serve(compatibleWith(policy), echo),
  bare: () =>
    serve(bodyParser(), (ctx) => {
      ctx.vary('Accept')
      if (ctx.accepts('json')) echo(ctx)
    }),
  migrateFields: () => serve(compatibleWith(policy), versioned({ current: list, 7: RENAME })),
  'by hand': () =>
    serve(bodyParser(), (ctx) => {
      if (!asksFor7(ctx.get('accept'))) return
      ctx.body = LIST.map(toOld)
      ctx.set(HEADERS_FOR_7)
    }),
}
