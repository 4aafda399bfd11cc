import { once } from 'node:events'
import net from 'node:net'
import { text } from 'node:stream/consumers'
import zlib from 'node:zlib'
import * as cborg from 'cborg'
import jsYaml from 'js-yaml'
import { parse as parseSmile } from 'smile-js'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { encodeSmile } from '../../../src/codecs/smile/encode.js'
import { ADAPTERS, echo, get, post } from '../../support/adapters.js'
import { JSON_BODY, twin } from '../../support/http.js'
import { acme, everyFormat, fixtures } from '../../support/policies.js'

const book = { title: 'Émile 📚', year: 1762, tags: ['a', null, true, 1.5] }
const clean = JSON.stringify(book)
const utf16le = (source) => Buffer.from(source, 'utf16le')
const encoded = (coding) => ({ ...JSON_BODY, 'content-encoding': coding })
const typed = (type) => ({ 'content-type': `application/${type}` })

const FORMATS = [
  ['json', JSON.stringify, (bytes) => JSON.parse(bytes)],
  ['yaml', jsYaml.dump, (bytes) => jsYaml.load(String(bytes))],
  ['cbor', cborg.encode, cborg.decode],
  ['smile', encodeSmile, parseSmile],
]

const ALIAS_BOMB = [
  'a0: &a0 [x, x]',
  ...Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`),
].join('\n')

describe.each(ADAPTERS)('$name', ({ start, serve, isHttp2, name }) => {
  let api
  beforeAll(async () => {
    const policy = everyFormat({ charsets: ['utf-8', 'utf-16', 'iso-8859-1'] })
    api = await start(policy, [post('/', echo), get('/rows', () => ({ value: [{ a: '=1+1', b: -2 }] }))])
  })
  afterAll(() => api.close())

  test.each(FORMATS)('%s is decoded and encoded', async (subtype, encode, decode) => {
    const type = twin(7, subtype)
    const answer = await api.send('/', {
      headers: { accept: type, 'content-type': type },
      body: encode(book),
    })
    expect(answer.type).toContain(type)
    expect(decode(answer.bytes)).toEqual({ version: 7, body: book })
  })

  test('CSV honours its parameters, and a formula stays text', async () => {
    const csvFor = (accept) => api.send('/rows', { headers: { accept } }).then((answer) => answer.text)
    expect(await csvFor('text/csv')).toBe("a,b\r\n'=1+1,-2\r\n")
    expect(await csvFor('text/csv; header=absent; delimiter=";"')).toBe("'=1+1;-2\r\n")
  })

  test('a value that the format cannot hold is sent as JSON, and labelled so', async () => {
    const answer = await api.send('/rows', { headers: { accept: 'text/vnd.acme+plain; compatible-with=7' } })
    expect([answer.type, answer.json.length]).toEqual([`${twin(7)}; charset=utf-8`, 1])
    const noCodec = await serve(acme({ produces: ['application/yaml'] }), [get('/', echo)])
    expect(await noCodec.send('/')).toMatchObject({
      type: 'application/json; charset=utf-8',
      text: '{"version":8}',
    })
  })

  test.each([
    ['a byte-order mark', JSON_BODY, `\ufeff${clean}`],
    ['CRLF', JSON_BODY, JSON.stringify(book, null, 2).replaceAll('\n', '\r\n')],
    ['YAML with a mark and CRLF', typed('yaml'), `\ufeff${jsYaml.dump(book).replaceAll('\n', '\r\n')}`],
    ['gzip', encoded('gzip'), zlib.gzipSync(clean)],
    ['x-gzip', encoded('X-GZIP'), zlib.gzipSync(clean)],
    ['deflate', encoded('deflate'), zlib.deflateSync(clean)],
    ['raw deflate', encoded('deflate'), zlib.deflateRawSync(clean)],
    ['brotli', encoded('br'), zlib.brotliCompressSync(clean)],
    ['two codings', encoded('gzip, br'), zlib.brotliCompressSync(zlib.gzipSync(clean))],
    ['identity', encoded('identity'), clean],
    ['marked UTF-16', typed('json; charset=UTF-16'), utf16le(`\ufeff${clean}`)],
    ['unmarked UTF-16', typed('json; charset=utf-16'), utf16le(clean).swap16()],
    ['UTF-16LE', typed('json; charset=utf-16le'), utf16le(clean)],
    [
      'ISO-8859-1',
      typed('json; charset=latin1'),
      Buffer.from(clean.replace('📚', '\\ud83d\\udcda'), 'latin1'),
    ],
  ])('%s gives the same result as clean input', async (_, headers, body) => {
    expect((await api.send('/', { headers, body })).json.body).toEqual(book)
  })

  test('so does a body that comes a byte at a time, without a length', async () => {
    const chunks = [...Buffer.from(clean)].map((byte) => Buffer.of(byte))
    expect((await api.send('/', { headers: JSON_BODY, chunks })).json.body).toEqual(book)
    expect((await api.send('/', { chunks })).json.code).toBe('content_type_missing')
  })

  test('NDJSON may have blank lines, CRLF and no final newline', async () => {
    const answer = await api.send('/', { headers: typed('x-ndjson'), body: '\ufeff{"a":1}\r\n\r\n  \n[2]' })
    expect(answer.json.body).toEqual([{ a: 1 }, [2]])
  })

  test('a chunked body with no bytes is no body', async () => {
    for (const headers of [{}, JSON_BODY])
      expect((await api.send('/', { headers, chunks: [] })).json).toEqual({ version: 8 })
  })

  test.each(
    [
      [
        400,
        'body_encoding_invalid',
        'not valid UTF-8 at line 2',
        JSON_BODY,
        Buffer.from('[\n"\xe9"]', 'latin1'),
      ],
      [400, 'body_encoding_invalid', 'looks like UTF-16', JSON_BODY, utf16le(`\ufeff${clean}`)],
      [400, 'body_encoding_invalid', 'looks like UTF-16', JSON_BODY, utf16le('{"a":1}')],
      [
        400,
        'body_encoding_invalid',
        'not valid gzip data',
        encoded('gzip'),
        zlib.gzipSync(clean).subarray(0, 30),
      ],
      [400, 'body_invalid', 'unexpected [}] at line 3, column 1', JSON_BODY, '{\n"a": 1,\n}'],
      [400, 'body_invalid', 'at line 3, column 2', typed('x-ndjson'), '{}\n\n{a}'],
      [400, 'body_invalid', 'at line 2', typed('yaml'), 'a: 1\na: 2'],
      [400, 'body_invalid', 'not valid application/cbor', typed('cbor'), clean],
      [400, 'body_invalid', 'not valid application/smile', typed('smile'), clean],
      [400, 'body_invalid', '[__proto__]', JSON_BODY, '[{"\\u005f_proto__":{"admin":true}}]'],
      [
        400,
        'body_invalid',
        '[constructor.prototype]',
        JSON_BODY,
        '{"constructor":{"prototype":{"admin":true}}}',
      ],
      ...FORMATS.slice(1).map(([type, encode]) => [
        400,
        'body_invalid',
        '[__proto__]',
        typed(type),
        encode(JSON.parse('{"__proto__":{"admin":true}}')),
      ]),
      [400, 'body_too_complex', 'at most 100 levels', JSON_BODY, '['.repeat(101) + ']'.repeat(101)],
      [400, 'body_too_complex', 'at most 100 levels', typed('yaml'), '['.repeat(50_000)],
      [400, 'body_too_complex', 'at most 100 levels', typed('cbor'), Buffer.alloc(500_000, 0x81)],
      [400, 'body_too_complex', 'aliases', typed('yaml'), ALIAS_BOMB],
      [415, 'content_encoding_unsupported', '[zstd]', encoded('zstd'), clean],
      [413, 'body_too_large', '1048577 bytes', JSON_BODY, '1'.padEnd(1_048_577)],
      [413, 'body_too_large', 'once inflated', encoded('gzip'), zlib.gzipSync('1'.padEnd(20 << 20))],
    ].map(([status, code, cause, headers, body]) => ({ status, code, cause, headers, body })),
  )('bad input gets $status $code: $cause', async ({ status, code, cause, headers, body }) => {
    const answer = await api.send('/', { headers, body })
    expect([answer.status, answer.type]).toEqual([status, 'application/problem+json'])
    expect(answer.json).toMatchObject({ code, detail: expect.stringContaining(cause) })
    expect({}.admin).toBeUndefined()
  })

  test('the size limit is exact, can be set, and holds without a length', async () => {
    expect((await api.send('/', { headers: JSON_BODY, body: '1'.padEnd(1_048_576) })).json.body).toBe(1)
    const small = await serve(acme({ limits: { bodyBytes: 10 } }), [post('/', echo)])
    expect((await small.send('/', { headers: JSON_BODY, chunks: ['12345', '67890'] })).status).toBe(200)
    expect((await small.send('/', { headers: JSON_BODY, chunks: ['12345', '678901'] })).status).toBe(413)
    const large = await serve(acme({ limits: { bodyBytes: 3 << 20 } }), [post('/', echo)])
    expect((await large.send('/', { headers: JSON_BODY, body: '1'.padEnd(2 << 20) })).json.body).toBe(1)
  })

  test('a type without a codec, and any type with decoding off, reaches the handler unread', async () => {
    const length = async ({ stream, body }) => ({ value: { body, length: (await text(stream)).length } })
    const part = 'x'.repeat(700_000)
    for (const policy of [acme(fixtures.policy), everyFormat({ decode: false })]) {
      const unread = await serve(policy, [post('/', length)])
      expect((await unread.send('/', { headers: typed('yaml'), chunks: [part, part, part] })).json).toEqual({
        length: 2_100_000,
      })
      expect((await unread.send('/', { headers: typed('vnd.acme+yaml'), body: part })).json).toEqual({
        length: 700_000,
      })
    }
  })

  test('users can add a codec', async () => {
    const lines = {
      types: ['text/x-lines'],
      decode: (body) => body.text().split('\n'),
      encode: (value) => value.body.join('|'),
    }
    const own = await serve(acme({ consumes: lines.types, produces: lines.types, codecs: [lines] }), [
      post('/', echo),
    ])
    expect((await own.send('/', { headers: { 'content-type': 'text/x-lines' }, body: 'a\nb' })).text).toBe(
      'a|b',
    )
  })

  test.each([
    ['refused for its type', 'image/png', 415],
    ['refused for its size', 'application/json', 413],
    ['left unread by its handler', 'application/zip', 200],
  ])('an upload without a length that is %s holds no stream open', async (_, type, status) => {
    const own = await serve(
      acme({ consumes: ['application/json', 'application/zip'], limits: { bodyBytes: 1000 } }),
      [post('/', () => ({ value: [] }))],
    )
    let isClosed = false
    own.server.prependListener('request', (req) =>
      (req.stream ?? req).on('close', () => {
        isClosed = true
      }),
    )
    const answer = await own.send('/', { headers: { 'content-type': type }, chunks: [Buffer.alloc(500_000)] })
    expect(answer.status).toBe(status)
    // Over HTTP/1.1 the next request on the connection shows the same.
    if (isHttp2) await expect.poll(() => isClosed, { timeout: 5000 }).toBe(true)
    expect((await own.send('/', { headers: JSON_BODY, body: '1' })).status).toBe(200)
  })

  test('an aborted upload never reaches the handler, and leaves nothing behind', async () => {
    const handler = vi.fn(echo)
    const own = await serve(acme(), [post('/', handler)])
    const arrival = once(own.server, 'request')
    // What has come so far is valid JSON.
    const upload = isHttp2
      ? own.session.request({ ':method': 'POST', ...JSON_BODY })
      : net.connect(own.port, '127.0.0.1')
    upload.on('error', () => {})
    upload.write(
      isHttp2
        ? '12'
        : 'POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n12',
    )
    const [req] = await arrival
    await new Promise((resolve) => setTimeout(resolve, 20))
    const closed = new Promise((resolve) => req.on('close', resolve))
    upload.destroy(new Error('gone'))
    await closed

    expect((await own.send('/', { headers: JSON_BODY, body: '3' })).json.body).toBe(3)
    expect(handler).toHaveBeenCalledTimes(1)
    if (!/hono|fetch/.test(name)) expect(req.listenerCount('readable')).toBe(0)
  })
})
