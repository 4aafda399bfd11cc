import { createServer } from 'node:http'
import { checkSpec, diffSpecs, loadSpec } from 'compatible-with/spec'
import { defineTests, runTests } from 'compatible-with/testing'
import { afterAll, describe, expect, test } from 'vitest'
import { createApp } from '../../examples/books/app.js'
import { blocksIn, read } from '../docs/pages.js'
import { listen } from '../support/http.js'
import { runNode, startNode } from '../support/processes.js'

const { url, close } = await listen(createServer(createApp()))
afterAll(close)

const testsOf = (major) => `examples/books/rest-tests/${major}`
const specOf = (major) => `examples/books/spec/${major}`

describe.each([
  ['version 8', 8, {}],
  ['version 8, by name', 8, { vendor: 'acme', compatibleWith: 8 }],
  ['version 7', 7, { vendor: 'acme', compatibleWith: 7 }],
])('%s', (_, major, options) => defineTests(test, testsOf(major), { url, spec: specOf(major), ...options }))

test('the tests of version 7 fail unless they ask for it', async () => {
  expect(await runTests(testsOf(7), { url, spec: specOf(7) })).toMatchObject({ passed: 0, failed: 3 })
})

test('the spec of version 8 removes only what version 7 deprecated', () => {
  expect([7, 8].map(specOf).flatMap(checkSpec)).toEqual([])
  expect(diffSpecs(loadSpec(specOf(7)), loadSpec(specOf(8)), { newMajor: true })).toEqual([
    { api: 'books.count', verdict: 'allowed', message: 'the API was removed' },
  ])
})

test('the demo prints each answer and exits', async () => {
  const { code, stdout } = await runNode(['examples/books/demo.js'])
  expect(code).toBe(0)
  expect(stdout.match(/(?<=^< )\d{3}/gm).join(' ')).toBe(
    '201 200 200 201 200 404 200 400 400 415 400 400 403 200 200 200',
  )
  for (const warning of ['[state] was renamed', 'was removed in version 8', '[name] was renamed'])
    expect(stdout).toContain(warning)
  expect(stdout.match(/^exit code \d/gm)).toEqual(['exit code 0', 'exit code 1'])
  expect(stdout).toContain('{Book: {renamed: {name: title}}}')

  // A moved route that has got an envelope, and a converted error.
  expect(stdout).toMatch(
    /> GET \/authors\/Octavia%20Butler\/books\n[^#]*has moved[^#]*< \[\{"id":1,"name":"Kindred"/,
  )
  expect(stdout).toContain('< {"error":"request/body/name must be string"}')
})

test('the documents of the example have no break that is not covered or accepted', async () => {
  const args = 'openapi diff openapi/7.yaml openapi/8.yaml --changes changes.js --accept accepted.txt'
  const result = await runNode(['../../dist/cli/main.js', ...args.split(' ')], { cwd: 'examples/books' })
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('0 breaking') })
})

test('the manual shows the changes that are run', () => {
  expect(read('examples/books/changes.js')).toContain(blocksIn('docs/openapi.md', 'js')[0])
})

test('the server keeps serving', async () => {
  const response = await fetch(await startNode('examples/books/server.js'))
  expect(await response.json()).toEqual({ name: 'books', version: { number: '8.4.0' } })
})
