import { execFileSync } from 'node:child_process'
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { describe, expect, test } from 'vitest'
import { folderOf } from '../../support/files.js'
import { runNode } from '../../support/processes.js'
import { answering, documentOf, integer, object, ref, string, withBook } from './documents.js'

const cli = (cwd, line, main = resolve('dist/cli/main.js')) =>
  runNode([main, 'openapi', 'diff', ...line.split(' ')], { cwd })
const versioned = (version, properties) => ({
  ...withBook(object(properties)),
  info: { title: 'Books', version },
})
const renaming = (old, now) => ({ schemas: { Book: { renamed: { [old]: now } } } })
const FILES = {
  '7.json': versioned('7.0.0', { name: string }),
  '8.json': versioned('8.0.0', { title: string }),
}
const SLOW = { timeout: 30_000 }

describe('--write', SLOW, () => {
  const read = (folder, name) => readFileSync(join(folder, name), 'utf8')
  const confirm = (folder, name) =>
    writeFileSync(join(folder, name), read(folder, name).replace(/^ *"?unconfirmed"?: true,?\n/gm, ''))

  test('fails the proof until its guesses are confirmed, and a second one builds on the first', async () => {
    const api = (path, name) =>
      documentOf({ [path]: { get: { operationId: 'list', ...answering(object({ [name]: string })) } } })
    const folder = folderOf({
      '7.json': api('/titles', 'name'),
      '8.json': api('/books', 'title'),
      accepted: '*:*',
    })
    await cli(folder, '7.json 8.json --write changes.yaml')
    const guessed = await cli(folder, '7.json 8.json --changes changes.yaml --accept accepted')
    expect([guessed.code, guessed.stdout]).toEqual([
      1,
      expect.stringContaining('declaration-unconfirmed:GET /books'),
    ])
    confirm(folder, 'changes.yaml')
    await cli(folder, '7.json 8.json --write changes.yaml')
    expect(read(folder, 'changes.yaml')).toMatch(
      /was: GET \/titles\n +unconfirmed: true\n +response:\n +renamed:\n +name: title/,
    )
    confirm(folder, 'changes.yaml')
    expect(await cli(folder, '7.json 8.json --changes changes.yaml')).toMatchObject({
      code: 0,
      stdout: '0 breaking, 2 covered\n',
    })
  })

  test("keeps a module's functions, and never replaces a person's code", async () => {
    const folder = folderOf({
      '7.json': versioned('7', { name: string, year: integer }),
      '8.json': versioned('8', { title: string, year: string, isbn: string }),
      'mine.mjs':
        "export default { 7: { schemas: { Book: { added: ['isbn'], converted: { year: { request: String, response: (year) => year.length } } } } } }",
    })
    expect(await cli(folder, '7.json 8.json --write mine.mjs')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('lose its comments or code'),
    })
    await cli(folder, '7.json 8.json --changes mine.mjs --write more.mjs --samples 0')
    confirm(folder, 'more.mjs')
    expect(await cli(folder, '7.json 8.json --changes more.mjs')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('3 covered'),
    })
  })
})

describe('a chain', SLOW, () => {
  const names = ['2024-01-01', '2025-03-01', '2026-06-01']
  const files = {
    'a.json': versioned(names[0], { label: string }),
    'b.json': versioned(names[1], { name: string, shelf: string }),
    'c.json': versioned(names[2], { title: string }),
  }
  const second = { schemas: { Book: { renamed: { name: 'title' }, removed: ['shelf'] } } }
  const changes = { [names[1]]: second, [names[0]]: renaming('label', 'name') }

  test('has one guide, with a part from each version to the newest', async () => {
    const { code, stdout } = await cli(
      folderOf({ ...files, 'changes.json': changes }),
      'a.json b.json c.json --changes changes.json --format markdown',
    )
    expect([code, ...stdout.split('\n').filter((line) => /^(#|##|-) /.test(line))]).toEqual([
      0,
      '# Upgrading Books to 2026-06-01',
      '## From 2024-01-01',
      '- `Book.label` was renamed to `title`.',
      '## From 2025-03-01',
      '- `Book.name` was renamed to `title`.',
      '- `Book.shelf` was removed. Stop using it.',
    ])
  })

  test('names the step that a break is in, and asks for a document that is left out', async () => {
    const folder = folderOf({ ...files, 'part.json': { [names[1]]: second }, 'changes.json': changes })
    const { code, stdout } = await cli(folder, 'a.json b.json c.json --changes part.json --format json')
    expect([code, JSON.parse(stdout)[0]]).toMatchObject([
      1,
      { id: 'property-removed:Book.label', step: names[0] },
    ])
    expect((await cli(folder, 'a.json c.json --changes changes.json')).stderr).toContain(
      'has a step from [2025-03-01]',
    )
  })
})

test(
  'the summary counts messages without a schema, and --fail-on unclear fails on a doubt',
  SLOW,
  async () => {
    const api = (name) =>
      documentOf(
        { '/a': { get: answering(ref('Book')) }, '/b': { get: { responses: { 200: {} } } } },
        { Book: object({ [name]: string }) },
      )
    const folder = folderOf({
      '7.json': api('name'),
      '8.json': api('title'),
      'changes.json': { 7: renaming('name', 'title') },
    })
    const [lax, strict] = await Promise.all(
      ['', ' --all --fail-on unclear'].map((flags) =>
        cli(folder, `7.json 8.json --changes changes.json${flags}`),
      ),
    )
    expect([lax.code, strict.code]).toEqual([0, 1])
    expect(strict.stdout).toMatch(
      /1 unclear, 1 covered\nNot checked: 1 message has no schema: GET \/b response.200.\n$/,
    )
  },
)

test('samples run by default, and the summary says so where they cannot', SLOW, async () => {
  const wrong =
    'export default { 7: { schemas: { Book: { converted: { n: { request: String, response: String } } } } } }'
  const folder = folderOf({
    '7.json': versioned('7', { n: integer }),
    '8.json': versioned('8', { n: string }),
    'changes.mjs': wrong,
    'package.json': readFileSync('package.json', 'utf8'),
    'node_modules/ajv/package.json': { name: 'ajv', version: '6.12.6' },
    'node_modules/ajv/index.js': '',
  })
  const line = '7.json 8.json --changes changes.mjs'
  expect(await cli(folder, line)).toMatchObject({ code: 1, stdout: expect.stringContaining('sample-failed') })

  cpSync('dist', join(folder, 'dist'), {
    recursive: true,
    filter: (path) => !/\.(ts|map)$|[/\\]cjs$/.test(path),
  })
  for (const name of Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies))
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name))
  const main = join(folder, 'dist/cli/main.js')
  expect(await cli(folder, line, main)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Not checked: samples did not run.*another major/),
  })
  expect((await cli(folder, `${line} --samples 5`, main)).code).toBe(2)
})

test('a document may come from a git revision', SLOW, async () => {
  const folder = folderOf({ 'api.json': FILES['7.json'] })
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=A', '-c', 'user.email=a@example.com', ...args], { cwd: folder })
  for (const args of ['init -q -b main', 'add .', 'commit -qm First']) git(...args.split(' '))
  writeFileSync(join(folder, 'api.json'), JSON.stringify(FILES['8.json']))
  expect((await cli(folder, 'main:api.json api.json')).stdout).toContain(
    'main:api.json:1: Book.name was removed',
  )
})

test('documents with the version in their paths are read as the policy reads requests', SLOW, async () => {
  const api = (major, path, name) =>
    documentOf(
      { [`/v${major}${path}/{id}`]: { get: answering(object({ [name]: string })) } },
      {},
      { info: { version: `${major}.0.0` }, servers: [{ url: '/api' }] },
    )
  const operations = {
    'GET /api/books/{id}': { was: 'GET /api/titles/{id}', response: { renamed: { name: 'title' } } },
  }
  const folder = folderOf({
    '7.json': api(7, '/titles', 'name'),
    '8.json': api(8, '/books', 'title'),
    'changes.json': { 7: { operations } },
  })
  expect(
    await cli(folder, '7.json 8.json --changes changes.json --version-path /api/v{version}'),
  ).toMatchObject({ code: 0, stdout: '0 breaking, 2 covered\n' })
})
