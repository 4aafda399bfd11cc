import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { pinnedFetch } from 'compatible-with/client'
import { build } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { formatWarnings } from '../../src/deprecation/warning-header.js'
import { serveListener, twin } from '../support/http.js'

const pinned = (more) => pinnedFetch({ vendor: 'acme', version: 7, ...more })

/** A server that says what it got, under the status and headers that the query string asks for. */
const mirror = () =>
  serveListener(async (req, res) => {
    const { status = 200, ...headers } = Object.fromEntries(new URL(req.url, 'http://a').searchParams)
    const body = (await buffer(req)).toString('latin1')
    res.writeHead(Number(status), headers).end(JSON.stringify({ ...req.headers, method: req.method, body }))
  })

async function sent(init) {
  return (await pinned()((await mirror()).url, init)).json()
}

describe('a request', () => {
  test.each([
    [undefined, `${twin(7)}, */*`],
    ['*/*', `${twin(7)}, */*`],
    ['Application/JSON', twin(7)],
    ['application/vnd.acme+json', twin(7)],
    [twin(7), twin(7)],
    ['application/vnd.acme+json;COMPATIBLE-WITH="8"', twin(7)],
    ['application/vnd.acme.v8+json', twin(7)],
    ['application/json;q=0.5, application/yaml', `${twin(7)}; q=0.5, ${twin(7, 'yaml')}`],
    ['application/ld+json; profile="a,b;c"', `${twin(7, 'ld+json')}; profile="a,b;c"`],
    ['application/problem+json', `${twin(7)}, application/problem+json`],
    ['image/png, image/*', 'image/png, image/*, application/vnd.acme; compatible-with=7'],
    ['text/event-stream', 'text/event-stream, application/vnd.acme; compatible-with=7'],
    ['application/json;q=0, */*', 'application/json;q=0, */*, application/vnd.acme; compatible-with=7'],
  ])('with Accept %s is sent with %s', async (accept, expected) => {
    const got = await sent({ headers: accept ? { accept } : {} })
    expect([got.accept, got['content-type']]).toEqual([expected, undefined])
  })

  test.each([
    ['application/json', twin(7)],
    ['application/json;charset=UTF-8', `${twin(7)}; charset=UTF-8`],
    ['application/merge-patch+json', twin(7, 'merge-patch+json')],
    ['text/csv; header=absent', 'text/vnd.acme+csv; compatible-with=7; header=absent'],
    ['multipart/mixed; boundary=X', 'multipart/mixed; boundary=X'],
    ['image/png', 'image/png'],
  ])('with Content-Type %s is sent with %s, from a header or a Blob', async (type, expected) => {
    const byHeader = await sent({ method: 'PUT', headers: [['Content-Type', type]], body: 'a' })
    expect([byHeader['content-type'], byHeader.body]).toEqual([expected, 'a'])
    const byBlob = await sent({ method: 'PUT', body: new Blob(['a'], { type }) })
    expect(byBlob['content-type']).toBe(expected.toLowerCase())
  })

  test('leaves forms and bytes whole', async () => {
    const form = new FormData()
    form.set('file', new Blob([Uint8Array.of(0, 255)]), 'a.bin')
    const upload = await sent({ method: 'POST', body: form })
    const [, boundary] = /^multipart\/form-data; boundary=(.+)/.exec(upload['content-type'])
    expect(upload.body).toContain(`\r\n\r\n\0\xff\r\n--${boundary}--`)

    const fields = await sent({ method: 'POST', body: new URLSearchParams({ a: 'b c' }) })
    expect([fields['content-type'], fields.body]).toEqual([
      'application/x-www-form-urlencoded;charset=UTF-8',
      'a=b+c',
    ])

    const stream = await sent({ method: 'POST', body: new Blob(['abc']).stream(), duplex: 'half' })
    expect([stream['content-type'], stream.body]).toEqual([undefined, 'abc'])
  })

  test('keeps all that a Request has, and changes nothing of the caller', async () => {
    const { url } = await mirror()
    const headers = new Headers({ 'content-type': 'application/json', authorization: 'a' })
    const request = () => new Request(url, { method: 'PATCH', headers, body: '{}', referrer: `${url}/from` })
    const expected = { method: 'PATCH', authorization: 'a', 'content-type': twin(7), body: '{}' }
    expect(await (await pinned()(request())).json()).toMatchObject({
      ...expected,
      'content-length': '2',
      referer: `${url}/from`,
    })
    expect(await (await pinned()(new URL(url), request())).json()).toMatchObject(expected)
    await sent({ headers })
    expect([...headers.keys()]).toEqual(['authorization', 'content-type'])
    await expect(pinned()(new Request(url, { signal: AbortSignal.abort() }))).rejects.toThrow('abort')
  })

  test.each(['*/*', 'image/png', 'application/json', 'application/json;q=0, */*'])(
    'with Accept %s can be pinned twice',
    async (accept) => {
      const { url } = await mirror()
      const init = { method: 'POST', headers: { accept, 'content-type': 'application/json' }, body: '{}' }
      const [once, twice] = await Promise.all(
        [pinned(), pinned({ fetch: pinned() })].map(async (send) => (await send(url, init)).json()),
      )
      expect(twice.accept).toBe(once.accept)
      expect(twice['content-type']).toBe(twin(7))
    },
  )
})

describe('a response', () => {
  const answered = async (send, answer) => send(`${(await mirror()).url}?${new URLSearchParams(answer)}`)

  test.each([
    twin(8),
    twin(70),
    'Application/Vnd.Acme+YAML;Compatible-With="6"',
    'application/vnd.acme.v8+json',
  ])('labelled %s is an error, unless it is a failure itself', async (label) => {
    const error = await answered(pinned(), { 'content-type': label }).catch((error) => error)
    expect(error.message).toMatch(/asked for version 7, but the answer is in version (8|70|6)$/)
    expect(error.cause.status).toBe(200)
    expect((await answered(pinned(), { 'content-type': label, status: 404 })).status).toBe(404)
  })

  test.each([twin(7), 'application/json', 'application/vnd.acmecorp+json; compatible-with=8'])(
    'labelled %s is returned unread',
    async (label) => expect((await answered(pinned(), { 'content-type': label })).bodyUsed).toBe(false),
  )

  test('hands over each warning once, as it was written, with its dates', async () => {
    const seen = []
    const send = pinned({ onWarning: (warning) => seen.push(warning) })
    const texts = ['One, "two" \\ 299 a "b"', '100% é 😀']
    const lines = formatWarnings(texts, 'acme-8', { warnings: 9, warningBytes: 999 })
    const warning = ['110 cache "Response is Stale"', ...lines].join(', ')
    const dates = { deprecation: '@1798761600', sunset: 'Fri, 30 Jun 2028 00:00:00 GMT' }
    for (const answer of [{ warning, ...dates }, { warning, ...dates }, dates]) await answered(send, answer)
    const when = { deprecation: new Date('2027-01-01'), sunset: new Date('2028-06-30') }
    expect(seen).toEqual(texts.map((text) => ({ text, ...when })))
  })

  test('with dates alone, or with a warning in a foreign style, is heard too', async () => {
    const seen = []
    const send = pinned({ onWarning: (warning) => seen.push(warning) })
    const sunset = 'Fri, 30 Jun 2028 00:00:00 GMT'
    for (const answer of [
      {},
      { sunset },
      { sunset },
      { warning: `299 - "5% off" "${sunset}"`, deprecation: 'true', status: 400 },
    ]) {
      await answered(send, answer)
    }
    expect(seen).toEqual([
      { text: expect.stringContaining('deprecated'), sunset: new Date(sunset) },
      { text: '5% off' },
    ])
  })
})

test.each([
  [{ vendor: 'a b' }, '[vendor]'],
  [{ version: '7.1.0' }, '[version] must be a major'],
  [{ version: undefined }, '[version]'],
  [{ onWarning: true }, '[onWarning]'],
  [{ onWarn() {} }, '[onWarn]'],
])('%j throws, naming %s', (options, message) => expect(() => pinned(options)).toThrow(message))

test('the entry point is under 2 kB gzipped, and needs nothing of Node', async () => {
  const entryPoints = ['src/client/index.ts']
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  })
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(2000)
})
