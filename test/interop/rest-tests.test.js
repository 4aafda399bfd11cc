import { readdirSync } from 'node:fs'
import { runTests } from 'compatible-with/testing'
import { expect, test } from 'vitest'
import { javaRegex, patternIn } from '../../src/testing/java-regex.js'
import { findTestFiles, readTestFile } from '../../src/testing/test-file.js'
import { serveListener } from '../support/http.js'
import { runNode } from '../support/processes.js'
import { inCorpus } from './corpus.js'
import { documentStore } from './document-store.js'

const spec = inCorpus('es-7.2/api')
const CHOSEN = {
  index: [10, 11, 12, 13, 15, 16],
  get: [10, 11, 80, 81],
  delete: [10, 12, 13, 60],
  exists: [10, 11],
  ping: [10],
}
const files = Object.entries(CHOSEN).flatMap(([api, numbers]) =>
  readdirSync(inCorpus('es-7.2/test', api))
    .filter((name) => numbers.some((number) => name.startsWith(`${number}_`)))
    .map((name) => inCorpus('es-7.2/test', api, name)),
)

test('all 391 files parse, and their patterns compile', () => {
  const contents = findTestFiles(inCorpus('es-7.2/test')).map(readTestFile)
  expect(contents).toHaveLength(391)
  const patterns = contents
    .flatMap(({ sections }) => sections.flatMap(({ steps }) => steps))
    .filter(({ operator }) => operator === 'match')
    .flatMap(({ argument }) => Object.values(argument).flatMap((value) => patternIn(value) ?? []))
  expect(patterns.length).toBeGreaterThan(100)
  for (const pattern of patterns) expect(javaRegex(pattern, true)).toBeInstanceOf(RegExp)
})

test("version 7's own tests pass against a store at major 8", async () => {
  const { app, reset } = documentStore()
  const server = await serveListener((req, res) => (req.url === '/_reset' ? res.end(reset()) : app(req, res)))
  const { code, stdout } = await runNode([
    ...['dist/cli/main.js', 'test', ...files, '--url', server.url, '--spec', spec, '--reset', 'POST /_reset'],
    ...['--vendor', 'elasticsearch', '--compatible-with', '7'],
  ])
  expect(files).toHaveLength(17)
  expect(stdout).toContain('\n20 passed, 0 failed, 0 skipped')
  expect(code).toBe(0)
})

test('without asking for version 7, the files with types fail', async () => {
  const { app, reset } = documentStore()
  const { url } = await serveListener(app)
  const withTypes = files.filter((file) => file.includes('_with_types'))
  const { results } = await runTests(withTypes, { url, spec, reset })
  expect(results.map(({ message }) => message)).toEqual(
    Array(8).fill(expect.stringContaining('The server answered 400')),
  )
})
