import { join } from 'node:path'
import { checkSpec } from 'compatible-with/spec'
import { runTests } from 'compatible-with/testing'
import { expect, test } from 'vitest'
import { createApp } from '../../examples/books/app.js'
import { folderOf } from '../support/files.js'
import { asVersion, serveListener } from '../support/http.js'
import { runNode, startNode } from '../support/processes.js'
import { blocksIn, PAGES, read } from './pages.js'

// Within the package, so that it can be imported by its own name.
const SCRATCH = 'reports'

test('every TypeScript snippet compiles', { timeout: 120_000 }, async () => {
  const snippets = PAGES.flatMap((page) =>
    blocksIn(page, 'ts').map((code, at) => [`${page}.${at + 1}.ts`, code]),
  )
  expect(snippets.length).toBeGreaterThan(15)
  const compilerOptions = {
    strict: true,
    noEmit: true,
    experimentalDecorators: true,
    skipLibCheck: true,
    module: 'nodenext',
    moduleDetection: 'force',
  }
  const folder = folderOf(
    {
      ...Object.fromEntries(snippets),
      'context.d.ts': read('test/docs/context.d.ts'),
      'tsconfig.json': { compilerOptions },
    },
    SCRATCH,
  )
  expect(await runNode(['node_modules/typescript/bin/tsc', '-p', folder])).toMatchObject({
    code: 0,
    stdout: '',
  })
})

test("the README's server runs, and gives the refusal that it shows", async () => {
  const onFreePort =
    "app.listen(0, '127.0.0.1', function () { console.log('http://127.0.0.1:' + this.address().port) })"
  const server = blocksIn('README.md', 'js')[0].replace('app.listen(3000)', onFreePort)
  const url = `${await startNode(join(folderOf({ 'server.js': server }, SCRATCH), 'server.js'))}/books`
  const post = (headers) =>
    fetch(url, { method: 'POST', headers, body: '{"name":"Emma"}' }).then((answer) => answer.json())

  const [shown] = blocksIn('README.md', 'console')[0].match(/^\{.*/ms)
  expect(await post({ 'content-type': 'application/x-www-form-urlencoded' })).toEqual(JSON.parse(shown))
  expect(await post(asVersion(7))).toEqual({ name: 'Emma' })
})

test('the adapter in the docs is the one that is run', () => {
  expect(read('examples/frameworks/own-adapter.js')).toContain(blocksIn('docs/architecture.md', 'js')[0])
})

test('the spec in the docs loads', () => {
  expect(checkSpec(folderOf({ 'a.json': blocksIn('docs/specs.md', 'json')[0] }))).toEqual([])
})

test('the YAML test in the docs passes', async () => {
  const { url } = await serveListener(createApp())
  const folder = folderOf({ 'a.yml': blocksIn('docs/rest-tests.md', 'yaml')[0] })
  expect(await runTests(folder, { url, vendor: 'acme', compatibleWith: 7 })).toMatchObject({ ok: true })
})
