import { createRoute, OpenAPIHono, z } from '@hono/zod-openapi'
import { zValidator } from '@hono/zod-validator'
import { migrateFields } from 'compatible-with'
import { versioned } from 'compatible-with/hono'
import { type Context, Hono } from 'hono'
import { hc } from 'hono/client'
import { createMiddleware } from 'hono/factory'
import { is } from './same.js'

type Env = { Variables: { user: string }; Bindings: { KEY: number } }
const migration = migrateFields({ removed: ['shelf'] })
const Book = z.object({ title: z.string() })
const validBook = zValidator('json', Book)
const withRole = createMiddleware<{ Variables: { role: 'admin' } }>((_c, next) => next())

const app = new Hono<Env>()
  .get(
    '/books/:id',
    versioned({
      current(c) {
        is<string>()(c.req.param('id'))
        is<string>()(c.get('user'))
        is<number>()(c.env.KEY)
        return c.json({ id: 1 })
      },
      7: (c) => c.text(c.req.param('id').trim() + c.get('user')),
    }),
  )
  .post(
    '/books',
    validBook,
    versioned({ current: async (c) => c.json({ title: c.req.valid('json').title }, 201), 7: migration }),
  )
  .get(
    '/role',
    withRole,
    versioned({ current: { handler: (c) => c.json({ role: c.var.role, user: c.var.user }) } }),
  )
  .put(
    '/three/:id',
    withRole,
    zValidator('json', Book),
    versioned({
      current: (c) => c.json({ all: c.var.role + c.req.valid('json').title + c.req.param('id').trim() }),
    }),
  )
  .get(
    '/either',
    versioned({ current: (c) => (c.req.query('a') ? c.json({ a: 1 }, 200) : c.json({ error: '' }, 404)) }),
  )
  .get('/gone', versioned({ 7: (c) => c.json({ old: true }) }))
  .get('/typed', versioned({ current: (c: Context<Env>) => c.json({ user: c.var.user }) }))

export async function call() {
  const client = hc<typeof app>('/')
  is<number>()((await (await client.books[':id'].$get({ param: { id: '1' } })).json()).id)
  const created = await client.books.$post({ json: { title: 'Emma' } })
  if (created.status === 201) is<string>()((await created.json()).title)
  else is<400>()(created.status)
  // @ts-expect-error The validator asks for a title.
  client.three[':id'].$put({ param: { id: '1' }, json: {} })
  // @ts-expect-error So does this one.
  client.books.$post({ json: {} })
  is<'admin'>()((await (await client.role.$get()).json()).role)
  const either = await client.either.$get()
  if (either.status === 404) is<string>()((await either.json()).error)
}

const route = createRoute({
  method: 'post',
  path: '/books/{id}',
  request: {
    params: z.object({ id: z.string() }),
    body: { content: { 'application/json': { schema: Book } } },
  },
  responses: { 200: { description: '', content: { 'application/json': { schema: Book } } } },
})
const documented = new OpenAPIHono<Env>()
documented.openapi(
  route,
  versioned({
    current: (c) => c.json({ title: c.req.valid('json').title + c.req.valid('param').id + c.var.user }, 200),
    7: (c) => c.json({ name: '' }),
  }),
)
documented.openapi(route, versioned({ current: async (c) => c.json({ title: '' }, 200), 7: migration }))
// @ts-expect-error The route promises another answer.
documented.openapi(route, versioned({ current: (c) => c.json({ title: 1 }, 200) }))

app.get(
  '/:id',
  versioned<Env, '/:id'>({
    current: (c) => c.text(c.req.param('id') + c.var.user),
    7: async (c) => c.json(1),
  }),
)
const alone = versioned({ current: (c) => c.text(c.req.url) })
app.get('/', alone)
export const response: Promise<Response> = versioned<Env>({ current: (c) => c.text('') })(
  {} as Context<Env>,
  async () => {},
)
// @ts-expect-error A handler gives a response.
app.get('/', versioned({ current: () => 'text' }))
const removed = versioned({ 7: (c) => c.text(c.req.url) })
const both = versioned({ current: (c) => c.json(1), 7: (c) => c.text(c.req.url) })
app.get('/', removed).get('/', both)
