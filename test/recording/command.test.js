import { writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { compareRecordings } from '../../src/recording/compare/compare.js'
import { folderOf } from '../support/files.js'
import { runNode } from '../support/processes.js'
import { call, harOf, headsOf } from './har.js'

const old = call('GET /books', { name: 'Émma', 'a"]}': '\\' })
const now = call('GET /books', { title: 'Émma', 'a"]}': '\\' })
const REMOVED = 'property-removed:GET /books response.200.name'

describe('reading', () => {
  const pretty = JSON.stringify(harOf(old), null, 2)
  const line = JSON.stringify({ _recording: 1, ...old })
  const withContent = (content) =>
    harOf({
      ...old,
      response: { status: '200', content: { mimeType: 'application/json; charset=utf-8', ...content } },
    })
  const bytes = Buffer.from(old.response.content.text)

  function compareWith(name, content) {
    const folder = folderOf({ [name]: content, 'now.har': harOf(now) })
    return compareRecordings(join(folder, name.split('/')[0]), join(folder, 'now.har'))
  }

  test.each([
    ['CRLF and a byte-order mark', 'a.har', `\ufeff${pretty.replaceAll('\n', '\r\n')}`],
    ['UTF-16', 'a.har', Buffer.from(`\ufeff${pretty}`, 'utf16le')],
    ['another extension', 'a.json', pretty],
    ['a folder of folders', 'a/b/c.HAR', pretty],
    [
      'lists around the entries',
      'a.har',
      { log: { pages: [{ entries: [{}] }], entries: [old], comment: 'entries', more: [{}] } },
    ],
    ['base64', 'a.har', withContent({ text: bytes.toString('base64'), encoding: 'base64' })],
    [
      'base64 that is still compressed',
      'a.har',
      withContent({ text: gzipSync(bytes).toString('base64'), encoding: 'base64' }),
    ],
    ['an entry that is larger than a block', 'a.har', harOf([{ ...old, comment: 'é'.repeat(70_000) }])],
    ['a recording with blank lines', 'a.jsonl', `\ufeff\r\n${line}\r\n\r\n`],
    ['a recording under another name', 'a.txt', line],
  ])('%s', (_, name, content) => {
    expect(headsOf(compareWith(name, content))).toEqual([`breaking ${REMOVED}`])
  })

  test('passes over what a browser saves besides calls, and counts it', () => {
    const others = [
      call('GET /blocked', undefined, { status: 0 }),
      { ...call('GET /app.3f9a.js', 'x'), _resourceType: 'script' },
      call('GET ,x', 'x', { origin: 'data:' }),
      { request: { method: 'GET', url: 'http://localhost/pending' } },
    ]
    const comparison = compareWith('a.har', harOf([...others, old]))
    expect([headsOf(comparison), comparison.passedOver]).toEqual([[`breaking ${REMOVED}`], 4])
  })

  test('a last line that a killed process left unfinished is counted', () => {
    expect(compareWith('a.jsonl', `${line}\n${line.slice(0, 50)}`)).toMatchObject({ exchanges: 1, cutOff: 1 })
  })

  test.each([
    ['a.jsonl', `${line.slice(0, 50)}\n${line}\n`, /a\.jsonl:1: unexpected end of input/],
    ['a.jsonl', `${line}\n{"_recording":2}\n`, /a\.jsonl:2: it is a recording of format 2.*Upgrade/],
    ['a.har', pretty.slice(0, -30), /a\.har: it is cut off/],
    ['a.har', pretty.replace('"GET"', 'GET'), /a\.har:5: unexpected \[G\] at line 8/],
    ['a.har', '{"openapi":"3.1.0"}', /neither a recording nor a HAR file/],
    ['a.har', harOf({ request: { method: 'GET' } }), /a\.har:1: an entry's request\.url must be a URL/],
    ['a.har', harOf({ ...old, response: { status: 200, headers: {} } }), /response\.headers must be a list/],
    ['a.har', Buffer.from(pretty, 'latin1'), /a\.har:5: .*not valid UTF-8/],
  ])('names the fault in %s %#', (name, content, message) => {
    expect(() => compareWith(name, content)).toThrow(message)
  })
})

describe('the command', () => {
  const files = { 'old.har': harOf([old, call('GET /shops', {})]), 'now.har': harOf(now) }
  const cli = (cwd, line) => runNode([resolve('dist/cli/main.js'), 'compare', ...line.split(' ')], { cwd })

  test('prints findings that can be saved as the accepted ones', async () => {
    const folder = folderOf(files)
    const { code, stdout } = await cli(folder, 'old.har now.har')
    expect([code, stdout]).toEqual([
      1,
      `breaking  ${REMOVED}
          now.har:1: GET /books response.200.name was removed; it was likely renamed to [title].
          Declare: operations: {GET /books: {response: {renamed: {name: title}}}}

unclear   call-not-compared:GET /shops:old
          old.har:1: GET /shops was not compared for the call GET /shops, which only the old run has.

1 breaking, 1 unclear, 1 allowed
Compared 1 exchange of 1 operation.
Not checked: values, for which --noise needs a second run of the old release.
`,
    ])
    writeFileSync(join(folder, 'accepted.txt'), stdout)
    expect((await cli(folder, 'old.har now.har --accept accepted.txt')).code).toBe(0)
    expect((await cli(folder, 'old.har now.har --accept accepted.txt --fail-on unclear')).code).toBe(1)
  })

  test('has the formats of openapi diff', async () => {
    const folder = folderOf(files)
    const [json, github, markdown] = await Promise.all(
      ['json', 'github', 'markdown'].map((format) => cli(folder, `old.har now.har --format ${format}`)),
    )
    expect(JSON.parse(json.stdout)[0]).toMatchObject({
      id: REMOVED,
      verdict: 'breaking',
      operations: ['GET /books'],
    })
    expect(github.stdout).toMatch(/^::error file=now\.har,line=1,title=property-removed/)
    expect(markdown.stdout).toContain('- `GET /books response.200.name` was removed')
    expect(markdown.stdout).not.toContain('/shops')
  })

  test.each([
    ['old.har', 'compare takes two recordings'],
    ['old.har nowhere', 'There is no file or folder nowhere'],
    ['old.har now.har --noise nowhere', 'There is no file or folder nowhere'],
    ['old.har now.har --format xml', '--format must be one of'],
  ])('compare %s is a wrong call', async (line, message) => {
    expect(await cli(folderOf(files), line)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    })
  })
})
