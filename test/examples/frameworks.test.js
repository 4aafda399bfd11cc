import { test } from 'vitest'
import { expectExampleAnswers } from '../support/examples.js'
import { startNode } from '../support/processes.js'

test.each(['node', 'express', 'fastify', 'koa', 'hono', 'fetch', 'own-adapter'])(
  'the %s example serves both majors',
  async (name) => {
    await expectExampleAnswers(await startNode(`examples/frameworks/${name}.js`))
  },
)
