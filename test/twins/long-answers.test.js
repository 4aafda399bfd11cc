import { once } from 'node:events'
import http from 'node:http'
import { PassThrough, Readable } from 'node:stream'
import { setTimeout } from 'node:timers/promises'
import zlib from 'node:zlib'
import { describe, expect, test, vi } from 'vitest'
import { twin } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'
import { textOf } from './harness/calls.js'
import { STREAMING, serveStream, streamOf } from './harness/streaming.js'

const AS_7 = { headers: { accept: twin(7) } }
const LABEL = { 'content-type': 'application/json' }
const ROW = '{"title":"Emma, \\"[1]\\" é","tags":[1,{"title":2}]}'
const OLD_ROW = ROW.replace('title', 'name')
const BLOCK = `${ROW},`.repeat(1000)

function released(options, response = 'Book') {
  const logger = recordingLogger()
  const changes = {
    7: { schemas: { Book: { renamed: { name: 'title' } } }, operations: { 'GET /': { response } } },
  }
  return [acme({ changes, logger, ...options }), logger]
}

const ask = async ({ url }, headers) =>
  (await once(http.get(url, { agent: false, headers: { ...AS_7.headers, ...headers } }), 'response'))[0]

/** A list that never ends, and counts what has been taken from it. */
function endless(opening = '[') {
  const state = { blocks: 0, isStopped: false }
  async function* blocks() {
    try {
      yield opening
      for (; ; state.blocks++) yield await setTimeout(0, BLOCK)
    } finally {
      state.isStopped = true
    }
  }
  return [() => Readable.from(blocks(), { objectMode: false }), state]
}

describe.each(STREAMING)('%s', (name) => {
  const rows = ['[', ...Array(60).fill(BLOCK), `${ROW}]`]
  const oldList = `[${Array(60_001).fill(OLD_ROW)}]`

  test('a list past the limit is converted as it streams', async () => {
    const [policy, logger] = released({ limits: { answerBytes: 500_000 } })
    const api = await serveStream(name, policy, LABEL, streamOf(rows))
    expect((await api.send('/', AS_7)).text === oldList).toBe(true)
    expect(logger.errors).toEqual([])
  })

  test.each([
    ['gzip', zlib.gzipSync],
    ['br', (text) => zlib.brotliCompressSync(text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 0 } })],
  ])('so is one in %s', async (coding, compress) => {
    const bytes = compress(rows.join(''), { level: 0 })
    const chunks = Array.from({ length: Math.ceil(bytes.length / 50_000) }, (_, at) =>
      bytes.subarray(at * 50_000, (at + 1) * 50_000),
    )
    const [policy] = released({ limits: { answerBytes: 10_000 } })
    const api = await serveStream(name, policy, { ...LABEL, 'content-encoding': coding }, streamOf(chunks))
    const answer = await api.send('/', AS_7)
    expect([answer.headers['content-encoding'], textOf(answer) === oldList]).toEqual([coding, true])
  })

  test('a list is read no faster than the client takes it, and no more once that has left', async () => {
    const [source, state] = endless()
    const response = await ask(await serveStream(name, released()[0], LABEL, source))
    let before
    do {
      before = state.blocks
      await setTimeout(400)
    } while (state.blocks > before && state.blocks * BLOCK.length < 50e6)
    expect(state.blocks * BLOCK.length).toBeLessThan(50e6)
    response.destroy()
    await vi.waitUntil(() => state.isStopped, { timeout: 20_000 })
  })

  test('an answer that is no list gets a logged 500 at the limit, and its source is stopped', async () => {
    const [source, state] = endless('{"data":[')
    const [policy, logger] = released({ limits: { answerBytes: 200_000 } })
    const { status } = await (await serveStream(name, policy, LABEL, source)).send('/', AS_7)
    expect([status, String(logger.errors)]).toEqual([500, expect.stringContaining('[limits.answerBytes]')])
    await vi.waitUntil(() => state.isStopped, { timeout: 20_000 })
  })

  test('a list that turns out broken is cut off, and logged', async () => {
    const [policy, logger] = released()
    const api = await serveStream(name, policy, LABEL, streamOf([...rows.slice(0, -1), '{"title":']))
    await expect(api.send('/', AS_7)).rejects.toThrow()
    expect(logger.errors).toHaveLength(1)
  })

  const later = { converted: { response: async ({ title }) => ({ name: await setTimeout(1, title) }) } }
  const RECORDS = [
    ['application/x-ndjson', (json) => `${json}\n`],
    ['application/jsonl', (json) => `${json}\n`],
    ['application/json-seq', (json) => `\x1e${json}\n`],
    ['text/event-stream', (json) => `id: 1\ndata: ${json}\n\n`],
  ]
  describe.each(RECORDS)('%s', (type, record) => {
    test.each(['identity', 'gzip'])('comes record by record, as %s', async (coding) => {
      const source =
        coding === 'gzip' ? zlib.createGzip({ flush: zlib.constants.Z_SYNC_FLUSH }) : new PassThrough()
      const headers = { 'content-type': type, 'content-encoding': coding, 'cache-control': 'no-transform' }
      const api = await serveStream(name, released()[0], headers, () => source.on('error', () => {}))
      source.write(record('{"title":"0"}'))
      const response = await ask(api)
      const arriving = (coding === 'gzip' ? response.pipe(zlib.createGunzip()) : response)[
        Symbol.asyncIterator
      ]()
      for (const at of [0, 1]) {
        expect(String((await arriving.next()).value)).toBe(record(`{"name":"${at}"}`))
        for (const part of record(`{"title":"${at + 1}"}`).split(/(?=le)/)) source.write(part)
      }
      source.end()
      expect(String((await arriving.next()).value)).toBe(record('{"name":"2"}'))
      expect((await arriving.next()).done).toBe(true)
    })
  })

  test('an async function converts a whole answer, and events in their order', async () => {
    const whole = await serveStream(name, released({}, later)[0], LABEL, streamOf(['{"title":', '"Emma"}']))
    expect((await whole.send('/', AS_7)).json).toEqual({ name: 'Emma' })
    const event = (key) => (at) => `data: {"${key}":${at}}\n\n`
    const events = streamOf([1, 2, 3].map(event('title')))
    const api = await serveStream(
      name,
      released({}, later)[0],
      { 'content-type': 'text/event-stream' },
      events,
    )
    expect((await api.send('/', AS_7)).text).toBe([1, 2, 3].map(event('name')).join(''))
  })
})
