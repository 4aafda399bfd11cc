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
  const project = useProject([...NEST, 'hono'])

  test('import and require give one copy of every entry point', async () => {
    const script = `
      Promise.all(${JSON.stringify(ENTRY_POINTS)}.map(async (name) => [require(name), await import(name)]))
        .then((pairs) => pairs.filter(([required, imported]) => required === imported))
        .then((same) => console.log(same.length))`
    expect(Number(await succeed(process.execPath, ['-e', script], project))).toBe(ENTRY_POINTS.length)
  })
})
