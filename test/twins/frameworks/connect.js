import compression from 'compression'
import cors from 'cors'
import session from 'express-session'
import helmet from 'helmet'
import morgan from 'morgan'
import onHeaders from 'on-headers'
import { ORIGIN, tenants } from '../harness/books.js'
import { PREFLIGHT } from '../harness/calls.js'

/** Middleware for Express and for plain node:http alike. */
export const CONNECT_LAYERS = {
  cors: { calls: PREFLIGHT, use: (app) => app.use(cors({ origin: [ORIGIN], exposedHeaders: ['X-Total'] })) },
  helmet: { use: (app) => app.use(helmet()) },
  compression: { versioned: true, use: (app) => app.use(compression({ threshold: 0 })) },
  'express-session': {
    use: (app) => app.use(session({ secret: 'key', resave: false, saveUninitialized: true })),
  },
  morgan: { use: (app, note) => app.use(morgan(':method :url :status', { stream: { write: note } })) },
  'on-headers': {
    use: (app) =>
      app.use((_req, res, next) => {
        onHeaders(res, () => res.setHeader('x-status', res.statusCode))
        next()
      }),
  },
  'middleware that waits': { use: (app) => app.use((_req, _res, next) => setTimeout(next, 1)) },
  'a logger that wraps res.end': {
    use: (app, note) =>
      app.use((_req, res, next) => {
        const { end } = res
        res.end = (...args) => {
          note('ended')
          return end.apply(res, args)
        }
        next()
      }),
  },
  AsyncLocalStorage: { use: (app) => app.use((_req, _res, next) => tenants.run('tenant-1', next)) },
}
