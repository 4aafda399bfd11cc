import { join } from 'node:path'
import { defineTests, runTests } from 'compatible-with/testing'
import { expect, test } from 'vitest'
import { javaRegex } from '../../src/testing/java-regex.js'
import { folderOf } from '../support/files.js'
import { runNode } from '../support/processes.js'
import { mirror, raw, runFile, sectionOf } from '../support/runner.js'

const visit = (path) => `do: { raw: { path: /${path} } }`
const SKIP = 'skip: { version: all, reason: not today }'

test('reset, setup and teardown run around every section, also a failing one', async () => {
  const server = await mirror()
  const parts = [
    sectionOf([visit('up')], 'setup'),
    sectionOf([visit('down')], 'teardown'),
    sectionOf([raw('body: { a: 1 }'), 'set: { a: a }'], 'Stashes'),
    sectionOf([raw('body: { a: $a }')], 'Has a stash of its own'),
  ]
  const report = await runFile(parts.join('---\n'), { url: server.url, reset: () => server.send('/reset') })
  expect(report).toMatchObject({ ok: false, passed: 1, failed: 1 })
  expect(server.lines().join()).toBe('GET /reset,GET /up,POST /x,GET /down,GET /reset,GET /up,GET /down')
})

test('a failing teardown or reset fails the section', async () => {
  const withTeardown = `${sectionOf([raw('status: 500')], 'teardown')}---\n${sectionOf([raw()])}`
  expect((await runFile(withTeardown)).failed).toBe(1)
  const { results } = await runFile(sectionOf([raw()]), {
    reset: () => Promise.reject(new Error('no reset')),
  })
  expect(results[0].message).toContain('no reset')
})

test('a failure shows file, line, request, expected and actual', async () => {
  const { results } = await runFile(
    `---\n# A comment\n${sectionOf([raw('body: { a: 1 }'), 'match: { a: 2 }'])}`,
  )
  expect(results[0].message.split('\n')).toEqual([
    `${results[0].file}:5: match failed at [a]`,
    '  request:  POST /x {"a":1}',
    '  expected: 2',
    '  actual:   1',
  ])
})

test.each([
  ['A:\n  - do: {\n', /a\.yml:3: /],
  ['- do: {}', /must be a section name/],
  ['A: 1', /must be a list of steps/],
  ['A:\n  - do:\n    raw: {}', /a\.yml:2: A step must be one operator/],
  ['A:', /no steps/],
])('the file %j fails, and others still run', async (content, message) => {
  const { url } = await mirror()
  const { results } = await runTests(folderOf({ 'a.yml': content, 'b/c.yaml': sectionOf([raw()]) }), { url })
  expect(results).toMatchObject([
    { status: 'failed', message: expect.stringMatching(message) },
    { status: 'passed' },
  ])
})

test('a run that executes no test fails', async () => {
  expect((await runFile('# Nothing')).ok).toBe(false)
  expect((await runFile(sectionOf([SKIP, raw()]))).ok).toBe(false)

  const url = 'http://127.0.0.1:1'
  expect(() => defineTests(test, folderOf(), { url })).toThrow('No test was executed')
  const runs = []
  defineTests((_, run) => runs.push(run), folderOf({ 'a.yml': sectionOf([SKIP, raw()]) }), { url })
  await expect(runs[0]({})).rejects.toThrow('every section was skipped')
})

test('node:test gets a test for each section', async () => {
  const { url } = await mirror()
  const sections = [
    sectionOf([raw()], 'A'),
    sectionOf([raw('status: 500')], 'B'),
    sectionOf([SKIP, raw()], 'C'),
  ]
  const folder = folderOf({
    'a.yml': sections.join('---\n'),
    'a.test.mjs': `import test from 'node:test'
      import { defineTests } from '${new URL('../../dist/testing/index.js', import.meta.url)}'
      defineTests(test, new URL('a.yml', import.meta.url), { url: '${url}' })`,
  })
  const { code, stdout } = await runNode(['--test', '--test-reporter=tap', join(folder, 'a.test.mjs')])
  expect(code).toBe(1)
  expect(stdout).toMatch(/# pass 1\n# fail 1\n.*\n# skipped 1/)
})

test.each([
  [{}, '[url] must be an http or https URL'],
  [{ url: 'http://127.0.0.1:1', vendor: 'acme' }, 'go together'],
  [{ url: 'http://127.0.0.1:1', timeout: 1 }, '[timeout] is unknown'],
])('the options %j are refused', async (options, message) => {
  await expect(runTests('.', options)).rejects.toThrow(message)
})

test.each([
  ['a$', 'a\n', 'a\nb'],
  ['[a b]', 'b', ' '],
  ['a\\ b \\# # comment', 'a b#', 'ab#'],
  ['\\Qa.b\\E', 'a.b', 'axb'],
  ['(?i)\\Aab++\\z', 'ABB', 'ab\n'],
  ['^\\p{Alpha}+\\h', 'ab ', 'a1 '],
])('the Java pattern %s finds %j but not %j', (pattern, found, missed) => {
  expect([found, missed].map((text) => javaRegex(pattern, true).test(text))).toEqual([true, false])
})
