import { createAdaptorServer } from '@hono/node-server'
import { compatibleWith } from 'compatible-with/hono'
import { Hono } from 'hono'
import { AS_7, asksFor7, BOOK, LIST, released, toOld } from '../books.js'

const serve = (app, headers) =>
  createAdaptorServer(
    app
      .get('/', (c) => c.json(BOOK, 200, headers))
      .post('/', async (c) => c.json(await c.req.json(), 200, headers)),
  )

async function setVary(c, next) {
  await next()
  c.res.headers.set('Vary', 'Accept')
}

export const SIDES = {
  mounted: () => serve(new Hono().use(compatibleWith(released))),
  bare: () => serve(new Hono(), { Vary: 'Accept' }),
  'any middleware': () => serve(new Hono().use(setVary)),
  changes: () => createAdaptorServer(new Hono().use(compatibleWith(released)).get('/', (c) => c.json(LIST))),
  'by hand': () =>
    createAdaptorServer(
      new Hono().get('/', (c) =>
        asksFor7(c.req.header('accept'))
          ? c.json(LIST.map(toOld), 200, { 'Content-Type': AS_7, Vary: 'Accept' })
          : c.notFound(),
      ),
    ),
}
