import { HONO } from './frameworks/hono.js'
import { describeTwins } from './harness/stacks.js'

describeTwins(HONO)
