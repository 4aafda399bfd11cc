import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { folderOf } from '../support/files.js'
import { twin } from '../support/http.js'
import { runNode } from '../support/processes.js'
import { mirror, raw, sectionOf } from '../support/runner.js'
import { api, specFolder } from '../support/specs.js'

const cli = (...args) => runNode(['dist/cli/main.js', ...args])
const SKIP_7 = 'skip: { version: " - 7.99.99", reason: too old }'

test('--help lists the commands', async () => {
  const { code, stdout } = await cli('test', '--help')
  expect(code).toBe(0)
  expect(stdout).toMatch(/test <files.*spec check.*spec diff/s)
})

test.each([
  ['', 'Name a command'],
  ['tset', 'Unknown command tset'],
  ['test test', 'There is no default'],
  ['test --url http://127.0.0.1:1', 'Name the test files'],
  ['test nowhere --url http://127.0.0.1:1', 'There is no file or folder nowhere'],
  ['test test --url localhost', '--url must be an http or https URL'],
  ['test test --url http://127.0.0.1:1 --compatible-with 7', '--compatible-with and --vendor go together'],
  ['test test --url http://127.0.0.1:1 --timeout soon', '--timeout must be a whole number'],
  ['test test --uri x', "Unknown option '--uri'"],
  ['spec', 'check or diff'],
  ['spec check nowhere', 'There is no folder nowhere'],
  ['spec diff test', 'takes two folders'],
])('"%s" is a wrong call', async (line, message) => {
  expect(await cli(...line.split(' ').filter(Boolean))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  })
})

test('test sends what its flags say', async () => {
  const server = await mirror()
  const { code, stdout } = await cli(
    ...['test', folderOf({ 'a.yml': sectionOf([SKIP_7, 'do: { ping: {} }']) }), '--url', server.url],
    ...['--spec', specFolder({ ping: api('GET /ping') }), '--vendor', 'acme', '--compatible-with', '7'],
    ...['--reset', 'DELETE /all', '--header', 'Authorization: Key 1'],
  )
  expect(code).toBe(0)
  expect(stdout).toMatch(/^pass .*a\.yml: Section\n\n1 passed, 0 failed, 0 skipped\n$/)
  expect(server.seen).toMatchObject([
    { line: 'DELETE /all', authorization: 'Key 1' },
    { line: 'GET /ping', authorization: 'Key 1', accept: twin(7) },
  ])
})

test('test reports a failure, also as JUnit', async () => {
  const { url } = await mirror()
  const sections = [sectionOf([raw('status: 500')], '"<A> & \\0"'), sectionOf([SKIP_7, raw()], 'B')]
  const folder = folderOf({ 'a.yml': sections.join('---\n') })
  const report = join(folder, 'reports/junit.xml')
  const { code, stdout } = await cli(
    'test',
    folder,
    '--url',
    url,
    '--server-version',
    '7.1.0',
    '--junit',
    report,
  )
  expect(code).toBe(1)
  expect(stdout).toMatch(/a\.yml:2: The server answered 500.*0 passed, 1 failed, 1 skipped/s)
  expect(readFileSync(report, 'utf8')).toMatch(
    /<testsuites tests="2" failures="1" skipped="1".*name="&#60;A&#62; &#38; \?".*<skipped message="too old"/s,
  )
})

test('test fails where nothing ran', async () => {
  const { url } = await mirror()
  expect(await cli('test', folderOf(), '--url', url)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('No test was executed'),
  })
})

test('spec check', async () => {
  expect(await cli('spec', 'check', specFolder({ a: api('GET /a') }))).toMatchObject({
    code: 0,
    stdout: 'APIs: 1, problems: 0\n',
  })
  expect(await cli('spec', 'check', specFolder({ a: {} }))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('a.json: at a.url.paths'),
  })
})

test('spec diff', async () => {
  const folders = [
    specFolder({ a: api('GET /a'), b: api('GET /b', { deprecated: true }) }),
    specFolder({ a: api('GET /a') }),
  ]
  expect(await cli('spec', 'diff', ...folders)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('breaking  b: the API was removed within a major'),
  })
  expect(await cli('spec', 'diff', ...folders, '--new-major')).toMatchObject({
    code: 0,
    stdout: '0 breaking, 0 invalid, 0 exempt, 1 allowed\n',
  })
})
