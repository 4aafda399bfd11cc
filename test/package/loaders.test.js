import { cpSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { ENTRY_POINTS, NEST, succeed, useProject } from './projects.js'

const PACKAGES = [
  'express',
  'fastify',
  'koa',
  'hono',
  '@hono/node-server',
  'supertest',
  'cborg',
  'swagger2openapi',
  ...NEST,
]

describe.each(['jest@29', 'jest@30'])('%s', (jest) => {
  const project = useProject([jest, ...PACKAGES])

  test('loads every entry point and serves, with no configuration', async () => {
    cpSync('test/package/jest/app.spec.cjs', `${project.cwd}/app.test.js`)
    await succeed('node_modules/.bin/jest', ['--cacheDirectory', `${project.cwd}/cache`], project)
  })
})

describe('Node', () => {
  const project = useProject(NEST)

  test('import and require give one copy of every entry point', async () => {
    const script = `
      Promise.all(${JSON.stringify(ENTRY_POINTS)}.map(async (name) => [require(name), await import(name)]))
        .then((pairs) => pairs.filter(([required, imported]) => required === imported))
        .then((same) => console.log(same.length))`
    expect(Number(await succeed(process.execPath, ['-e', script], project))).toBe(ENTRY_POINTS.length)
  })
})

describe('Hono', () => {
  const project = useProject(['hono'])

  test.each(["require('hono')", "import('hono')"])('moves a route in the copy of %s', async (loading) => {
    const script = `
      const changes = { 7: { operations: { 'GET /loans': { was: 'GET /borrowed' } } } }
      const policy = require('compatible-with').createPolicy({ vendor: 'acme', version: 8, defaultVersion: 7, changes })
      Promise.resolve(${loading})
        .then(({ Hono }) => new Hono().use(require('compatible-with/hono').compatibleWith(policy)))
        .then((app) => app.get('/loans', (c) => c.json(['moved'])).request('/borrowed'))
        .then(async (response) => console.log(await response.text()))`
    expect(await succeed(process.execPath, ['-e', script], project)).toBe('["moved"]\n')
  })
})
