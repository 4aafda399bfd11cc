import Router, { type RouterContext } from '@koa/router'
import { migrateFields } from 'compatible-with'
import { versioned } from 'compatible-with/koa'
import Koa from 'koa'
import { is } from './same.js'

const app = new Koa<{ user: string }, { db: number }>()
app.use(versioned({ current: (ctx) => is<string>()(ctx.state.user), 7: (ctx) => is<number>()(ctx.db) }))

app.use(
  versioned({ current: (ctx) => is<string>()(ctx.state.user), 7: migrateFields({ removed: ['shelf'] }) }),
)

const router = new Router()
router.get('/:id', versioned({ current: (ctx) => ctx.params.id, 7: (ctx) => ctx.state.negotiation.version }))
router.get('/:id', versioned<RouterContext>({ current: (ctx) => ctx.params.id }))
router.get(
  '/:id',
  versioned({
    current: (ctx: RouterContext) => ctx.params.id,
    7: (ctx) => is<Record<string, string>>()(ctx.params),
  }),
)
export const alone = [
  versioned({ current: (ctx) => ctx.url, 7: (ctx, next) => ctx.url && next() }),
  versioned({ 7: (ctx) => ctx.url }),
]
new Koa().use(alone[0]).use(alone[1])
