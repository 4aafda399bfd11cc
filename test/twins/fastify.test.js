import { FASTIFY } from './frameworks/fastify.js'
import { describeTwins } from './harness/stacks.js'

describeTwins(FASTIFY)
