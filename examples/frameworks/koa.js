import { createServer } from 'node:http'
import Router from '@koa/router'
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/koa'
import Koa from 'koa'
import { changes } from './changes.js'
import { listen } from './listen.js'

const router = new Router().post('/books', (ctx) => {
  ctx.body = { id: 1, title: ctx.request.body?.title }
})

const app = new Koa()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: '8.4.0', changes })))
app.use(router.routes())

listen(createServer(app.callback()))
