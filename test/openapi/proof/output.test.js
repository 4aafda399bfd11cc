import { readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { Validator } from '@seriousme/openapi-schema-validator'
import { emitOpenApi, formatFindings, loadOpenApi } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import { folderOf } from '../../support/files.js'
import { runNode } from '../../support/processes.js'
import {
  answering,
  diff,
  documentOf,
  failures,
  integer,
  json,
  object,
  ref,
  string,
  withBook,
} from './documents.js'

const OLD = withBook(object({ name: string, year: integer }, ['name']))
const NOW = withBook(object({ title: string, year: string }, ['title']))
const V7 = 'application/vnd.acme+json; compatible-with=7'

describe('formats', () => {
  test('the guide says what changed, where, and what to send now', async () => {
    const changes = { 7: { schemas: { Book: { renamed: { name: 'title' } } } } }
    const findings = await diff(OLD, NOW, {
      changes,
      accept: { 'type-changed:Book.year': 'Years can be BC.' },
    })
    expect(
      formatFindings(findings, { format: 'markdown', title: 'From 7 to 8' })
        .split('\n')
        .filter((line) => /^[#\- ]/.test(line)),
    ).toEqual([
      '# From 7 to 8',
      '## Not converted',
      '- `Book.year` changed its type from `integer` to `string`. Reason: Years can be BC.',
      '  In `POST /books`.',
      '## Change before you upgrade',
      '- `Book.name` was renamed to `title`.',
      '  In `POST /books`.',
    ])
  })

  test("a document's text stays text", async () => {
    const name = '<img src=x> [a](https://example.com) `b` @you\n::error::50%\n# c\u001b[2J\u009b'
    const findings = await diff(withBook(object({ [name]: string })), withBook(object({})))
    const [text, markdown, github, data] = ['text', 'markdown', 'github', 'json'].map((format) =>
      formatFindings(findings, { format }),
    )
    for (const output of [text, markdown, github, data])
      expect(output).not.toMatch(/^::error::|^# c|[^\P{Cc}\n]/mu)
    expect(markdown).not.toMatch(/<img|(?<!\\)\]\(|https:|(?<!\\)@|(?<!\\)`b/)
    expect(github.split('\n')).toEqual([
      expect.stringMatching(/^::error file=[^:,]*,title=[^:,]*::.*50%25/),
      '1 breaking',
    ])
    expect(JSON.parse(data)[0].subject).toBe(`Book.${name}`)
    expect(
      failures(
        await diff(withBook(object({ [name]: string })), withBook(object({})), {
          accept: join(folderOf({ a: text }), 'a'),
        }),
      ),
    ).toEqual([])
  })
})

describe('emitOpenApi', () => {
  const emit = async (input) => emitOpenApi(await loadOpenApi(input), { vendor: 'acme', major: 7 })
  const typesOf = ({ content }) => Object.keys(content)

  test('writes vendor types, refusals and headers, and leaves uploads and webhooks plain', async () => {
    const requestBody = { content: { 'application/json': { schema: string }, 'multipart/form-data': {} } }
    const responses = { 204: { description: 'Done' }, '4XX': { description: 'Wrong', ...json(string) } }
    const webhooks = { lent: { post: { requestBody } } }
    const emitted = await emit(documentOf({ '/a': { post: { requestBody, responses } } }, {}, { webhooks }))
    const { post } = emitted.paths['/a']
    expect(typesOf(post.requestBody)).toEqual([V7, 'multipart/form-data'])
    expect(typesOf(post.responses[204])).toEqual([V7])
    expect(typesOf(post.responses[415])).toEqual([V7, 'application/problem+json'])
    expect(Object.keys(post.responses[204].headers)).toEqual(['Warning', 'Deprecation', 'Sunset', 'Link'])
    expect(emitted.webhooks).toEqual(webhooks)
    expect(await new Validator().validate(structuredClone(emitted))).toEqual({ valid: true })
    expect(await emit(emitted)).toEqual(emitted)
  })

  test('keeps a reference into a type that it renames', async () => {
    const $ref = '#/paths/~1a/get/responses/200/content/application~1json/schema'
    const emitted = await emit(
      documentOf({ '/a': { get: answering({ maxLength: 7 }) }, '/b': { get: answering({ $ref }) } }),
    )
    const { operations } = await loadOpenApi(emitted)
    expect(operations.map(({ responses }) => responses.get('200').content.get(V7).schema.maxLength)).toEqual([
      7, 7,
    ])
  })

  test('brings other files in, and keeps schemas of the same name apart', async () => {
    const folder = folderOf({
      'api.json': documentOf(
        { '/a': { $ref: 'more/a.json' } },
        { Book: { $ref: 'more/book.json' }, Tag: integer },
      ),
      'more/a.json': { get: answering({ $ref: 'book.json' }) },
      'more/book.json': object({ tag: { $ref: 'Tag.json' }, sequel: { $ref: '#' } }),
      'more/Tag.json': string,
    })
    const { paths, components } = await emit(join(folder, 'api.json'))
    expect(paths['/a'].get.responses[200].content[V7].schema).toEqual(ref('Book'))
    expect(components.schemas).toMatchObject({
      Book: object({ tag: ref('Tag2'), sequel: ref('Book') }),
      Tag: integer,
      Tag2: string,
    })
  })
})

describe('the command', () => {
  const FILES = {
    '7.json': JSON.stringify(OLD, null, 2),
    '8.json': JSON.stringify(NOW, null, 2),
    'bad.json': withBook(ref('Gone')),
  }
  const cli = (cwd, line) => runNode([resolve('dist/cli/main.js'), 'openapi', ...line.split(' ')], { cwd })

  test('prints and writes the missing declarations, and passes once they are confirmed', async () => {
    const folder = folderOf({ ...FILES, 'accepted.txt': 'type-changed:Book.year' })
    const first = await cli(folder, 'diff 7.json 8.json --write changes.yaml')
    expect(first.code).toBe(1)
    expect(first.stdout).toMatch(
      /breaking {2}property-removed:Book\.name\n +7\.json:\d+: .*\n.*POST \/books\n +Declare: schemas: {Book: {renamed: {name: title}}}/,
    )
    const file = join(folder, 'changes.yaml')
    const guesses = readFileSync(file, 'utf8')
    expect(guesses).toMatch(/unconfirmed: true\n.*retyped:\n +year:\n +was: number\n +now: string/s)
    writeFileSync(file, guesses.replace(/ +unconfirmed: true\n/, '').replace(/ +retyped:.*/s, ''))
    const second = await cli(
      folder,
      'diff 7.json 8.json --changes changes.yaml --accept accepted.txt --samples 20',
    )
    expect([second.code, second.stdout]).toEqual([0, '0 breaking, 1 accepted, 1 covered\n'])
  }, 30_000)

  test.each([
    ['check 7.json', 0, 'Errors: 0'],
    ['check bad.json', 1, 'bad.json:1: at /components/schemas/Book: cannot follow'],
    ['emit 7.json --vendor acme --major 7 --format yaml', 0, `${V7}:`],
    ['diff 7.json 8.json --format github', 1, '::error file=7.json,line='],
    ['diff 7.json 9.json', 2, 'There is no file 9.json'],
    ['diff 7.json 8.json --format xml', 2, '--format must be one of'],
    ['diff 7.json 8.json --write 8.json', 2, 'would replace 8.json'],
    ['emit 7.json --vendor acme', 2, 'needs --vendor and --major'],
  ])(
    '%s exits with %i',
    async (line, expected, text) => {
      const { code, stdout, stderr } = await cli(folderOf(FILES), line)
      expect([code, stdout + stderr]).toEqual([expected, expect.stringContaining(text)])
    },
    30_000,
  )
})
