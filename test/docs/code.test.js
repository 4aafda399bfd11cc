import { json } from 'node:stream/consumers'
import { inFrontOf } from 'compatible-with/node'
import { checkSpec } from 'compatible-with/spec'
import { runTests } from 'compatible-with/testing'
import { expect, test } from 'vitest'
import { createApp } from '../../examples/books/app.js'
import { folderOf } from '../support/files.js'
import { JSON_BODY, serveListener } from '../support/http.js'
import { runNode } from '../support/processes.js'
import { blocksIn, importBlock, PAGES, read, SCRATCH } from './pages.js'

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

test("the preset's page carries typed paths", async () => {
  const { preset } = await importBlock(blocksIn('docs/elasticsearch.md', 'ts')[0])
  const api = await serveListener(
    inFrontOf(preset, async (req, res) =>
      res.writeHead(200, JSON_BODY).end(JSON.stringify({ url: req.url, body: await json(req) })),
    ),
  )
  const type = 'application/vnd.elasticsearch+json; compatible-with=7'
  const headers = { accept: type, 'content-type': type }
  const send = async (method, path) => (await api.send(path, { method, headers, body: '{}\n' })).json
  expect(await send('PUT', '/books/novel/1')).toEqual({ url: '/books/_doc/1', body: {}, _type: '_doc' })
  expect(await send('PUT', '/books/novel/1/_create')).toEqual({ url: '/books/_create/1', body: {} })
  expect(await send('POST', '/books/novel/_bulk')).toEqual({ url: '/books/_bulk', body: {} })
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
