import { createServer } from 'node:http'
import Router from '@koa/router'
import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/koa'
import Koa from 'koa'
import { listen } from './listen.js'

const router = new Router().post(
  '/books',
  versioned({
    current(ctx) {
      ctx.body = { id: 1, title: ctx.request.body?.title }
    },
    7: migrateFields({ renamed: { name: 'title' } }),
  }),
)

const app = new Koa()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: '8.4.0' })))
app.use(router.routes())

listen(createServer(app.callback()))
