// Apps whose parsers check a signature and a size, in every place and wrapping. The tests load this file minified.
import { bodyParser } from '@koa/bodyparser'
import Router from '@koa/router'
import * as forExpress from 'compatible-with/express'
import * as forKoa from 'compatible-with/koa'
import express5 from 'express'
import express4 from 'express4'
import Koa from 'koa'
import compose from 'koa-compose'
import { booksPolicy, RENAME, saved, verify } from '../harness/books.js'

const policy = () => booksPolicy({ migrate: { 7: RENAME }, logger: { warn() {} } })

function expressApp(express, arrange) {
  return (limit, isMounted) => {
    const parse = express.json({ limit, verify: (req, _res, bytes) => verify(req.get('x-signature'), bytes) })
    const mount = isMounted ? forExpress.compatibleWith(policy()) : (_req, _res, next) => next()
    return arrange(express(), mount, parse)
      .post('/books', (req, res) => res.status(201).json(saved(req.body)))
      .use((error, _req, res, _next) => res.status(error.status ?? 500).json({ title: error.message }))
  }
}

function koaApp(arrange) {
  return (jsonLimit, isMounted) => {
    const app = Object.assign(new Koa(), { silent: true })
    const router = new Router()
    arrange(
      app,
      isMounted ? forKoa.compatibleWith(policy()) : (_ctx, next) => next(),
      bodyParser({ jsonLimit }),
      router,
    )
    router.post('/books', (ctx) => {
      verify(ctx.get('x-signature'), ctx.request.rawBody ?? '')
      Object.assign(ctx, { status: 201, body: saved(ctx.request.body) })
    })
    return app.use(router.routes()).callback()
  }
}

const unless = (parse) => (req, res, next) => (req.path === '/raw' ? next() : parse(req, res, next))
const unlessInKoa = (parse) => (ctx, next) => (ctx.path === '/raw' ? next() : parse(ctx, next))
const logging = (ctx, next) => next(ctx.set('x-method', ctx.method))

const IN_EXPRESS = {
  'after the mount': (app, mount, parse) => app.use(mount, parse),
  'ahead of the mount': (app, mount, parse) => app.use(parse, mount),
  'wrapped, after the mount': (app, mount, parse) => app.use(mount, unless(parse)),
  'wrapped, ahead of the mount': (app, mount, parse) => app.use(unless(parse), mount),
  'on a route of its own': (app, mount, parse) => app.use(mount).post('/books', parse),
}

const IN_KOA = {
  'after the mount': (app, mount, parse) => app.use(mount).use(parse),
  'ahead of the mount': (app, mount, parse) => app.use(parse).use(mount),
  'wrapped, after the mount': (app, mount, parse) => app.use(mount).use(unlessInKoa(parse)),
  'wrapped, ahead of the mount': (app, mount, parse) => app.use(unlessInKoa(parse)).use(mount),
  composed: (app, mount, parse) => app.use(mount).use(compose([logging, parse])),
  'wrapped, in the router': (app, mount, parse, router) => app.use(mount) && router.use(unlessInKoa(parse)),
}

const named = (framework, ways, build) =>
  Object.entries(ways).map(([way, arrange]) => [`${framework}, with its parser ${way}`, build(arrange)])

export const GUARDED_APPS = Object.fromEntries([
  ...named('Express 4', IN_EXPRESS, (arrange) => expressApp(express4, arrange)),
  ...named('Express 5', IN_EXPRESS, (arrange) => expressApp(express5, arrange)),
  ...named('Koa', IN_KOA, koaApp),
])
