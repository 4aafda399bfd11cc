import { createPolicy } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/koa'
import Koa from 'koa'

const app = new Koa()
app.use(compatibleWith(createPolicy({ vendor: 'acme', version: 8 })))

// @ts-expect-error The version is a number.
app.use((ctx) => ctx.state.negotiation.version.trim())
app.use(versioned({ current: (ctx) => ctx.state.negotiation.warn('Slow') }))
