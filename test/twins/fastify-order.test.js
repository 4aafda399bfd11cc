import { compatibleWith, versioned } from 'compatible-with/fastify'
import Fastify from 'fastify'
import { test } from 'vitest'
import { serveFastify } from '../support/http.js'
import { FASTIFY } from './frameworks/fastify.js'
import { BOOK, booksPolicy, DRAFT_SCHEMA, RENAME, saved } from './harness/books.js'
import { CALLS, INVALID, UNSIGNED } from './harness/calls.js'
import { breaches, expectNone } from './harness/laws.js'

const { layers } = FASTIFY
const addChecks = (app) => {
  layers['a parser that checks a signature'].use(app)
  layers['an onSend hook that redacts'].use(app)
}

/** Fastify loads a plugin later than the line that registers it, unless that is awaited. */
const ORDERS = {
  'not awaited': (app, mount, declare) => declare(mount(app)),
  'after the routes': (app, mount, declare) => mount(declare(app)),
  'not awaited, with the routes in a plugin': (app, mount, declare) =>
    mount(app).register(async (scope) => void declare(scope)),
  'after a plugin with the routes': (app, mount, declare) =>
    mount(app.register(async (scope) => void declare(scope))),
  'in a scope': (app, mount, declare) => app.register(async (scope) => void declare(mount(scope))),
}

for (const [order, arrange] of Object.entries(ORDERS)) {
  test.each(['migrate', 'versioned'])(`Fastify, registered ${order}, with %s`, async (way) => {
    function serve(policy) {
      const wrap = (current) => (policy && way === 'versioned' ? versioned({ current, 7: RENAME }) : current)
      const app = Fastify()
      arrange(
        app,
        (scope) => (policy ? scope.register(compatibleWith, { policy }) : scope),
        (scope) => {
          addChecks(scope)
          return scope
            .post(
              '/books',
              { schema: { body: DRAFT_SCHEMA } },
              wrap(async ({ body }) => saved(body)),
            )
            .get(
              '/books/1',
              wrap(async () => BOOK),
            )
        },
      )
      return serveFastify(app)
    }
    const [twin, mounted] = [
      await serve(),
      await serve(booksPolicy(way === 'migrate' ? { migrate: { 7: RENAME } } : {})),
    ]
    const calls = { create: CALLS.create, read: CALLS.read, head: CALLS.head, ...UNSIGNED, ...INVALID }
    expectNone(await breaches({ twin, mounted, calls }))
  })
}
