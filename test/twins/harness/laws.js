import { isDeepStrictEqual } from 'node:util'
import { expect } from 'vitest'
import { asSeven } from './books.js'
import { CLIENTS, contentOf, FRAMINGS, requestOf, textOf } from './calls.js'

const OUR_HEADERS = ['warning', 'deprecation', 'sunset', 'link']
const OF_THE_BYTES = ['content-type', 'content-length', 'transfer-encoding', 'etag', 'accept-ranges']
const PATIENCE_MS = 8000

const items = (list = '') => list.toLowerCase().split(/\s*,\s*/)
const without = (list, dropped) => items(list).filter((item) => item && !dropped.includes(item))
const bare = (label) => label?.replace(/;\s*charset=utf-8/i, '')
const spaced = (label) => label?.replace(/;\s*/g, '; ')
const opaque = (tag) => tag?.replace(/^W\//, '')
const show = (value) => JSON.stringify(value)?.slice(0, 200)

/** The headers that the app is answerable for. */
function appHeaders({ headers }, dropped) {
  const kept = {
    ...headers,
    vary: without(headers.vary, ['accept']).sort(),
    'access-control-expose-headers': without(headers['access-control-expose-headers'], OUR_HEADERS),
    'set-cookie': headers['set-cookie']?.map((cookie) => cookie.replace(/=[^;]*/, '')),
  }
  for (const name of ['date', ...OUR_HEADERS, ...dropped]) delete kept[name]
  return kept
}

/** Pairs of what came and what the laws ask for, given the twin's answer to the plain request. */
function* demands(ours, twins, { call, client, isRenamed }) {
  yield ['status', ours.status, twins.status]
  if (call.statusOnly && twins.status >= 400) return
  const isPlain = client === CLIENTS.plain
  const isValue = call.as !== 'bytes' && /json/.test(twins.type)
  const content = contentOf(twins)
  const translated = isRenamed && twins.status < 400 ? asSeven(content) : content
  if (isPlain) yield ['body', textOf(ours), textOf(twins)]
  else yield ['body', contentOf(ours), translated]
  yield ['notes', ours.notes, twins.notes]

  if (!isValue) yield ['label', spaced(ours.type), spaced(twins.type)]
  else if (isPlain || twins.status < 400) yield ['label', bare(ours.type), client.type]

  const isTranslated = !isPlain && /json/.test(twins.type)
  const dropped = isTranslated ? [...OF_THE_BYTES] : ['content-type']
  // Whether YAML is worth compressing is the compressor's choice.
  if (client.isYaml && isValue) dropped.push('content-encoding', 'vary')
  // A tag is marked by the request, which must be read before the answer is known. Whole or in chunks is the
  // server's choice for a body of unknown length.
  if (client.major === 7 || client.isYaml) dropped.push('etag')
  if (twins.headers['transfer-encoding']) dropped.push('content-length', 'transfer-encoding')
  const [came, wanted] = [appHeaders(ours, dropped), appHeaders(twins, dropped)]
  for (const name in { ...came, ...wanted }) yield [name, came[name], wanted[name]]

  if (call.method === 'OPTIONS') return
  if (isValue && twins.status < 400)
    yield ['varies by Accept', items(ours.headers.vary).includes('accept'), true]
  if (ours.headers['access-control-allow-origin']) {
    const exposed = items(ours.headers['access-control-expose-headers'])
    yield [
      'hidden from scripts',
      OUR_HEADERS.filter((name) => ours.headers[name] && !exposed.includes(name)),
      [],
    ]
  }
}

/** Each representation has a tag of its own, which revalidates as the twin's does. */
async function* tagDemands(ours, twins, { call, client, isRenamed }, ask) {
  const tag = twins.headers.etag
  if (!tag || twins.status !== 200 || call.method || call.value || call.form) return
  yield ['has an ETag', ours.headers.etag !== undefined, true]
  const having = (etag) => ({ ...call, headers: { ...call.headers, 'if-none-match': etag ?? '"none"' } })
  const again = await ask.mounted(having(ours.headers.etag), client)
  yield ['status for its own ETag', again.status, (await ask.twin(having(tag))).status]
  if (again.status === 304) yield ['ETag of the 304', opaque(again.headers.etag), opaque(ours.headers.etag)]
  if (!/json/.test(twins.type) || !(isRenamed || (client.isYaml && call.as !== 'bytes'))) return
  yield ['shares the plain ETag', ours.headers.etag === tag, false]
  yield ['status for the plain ETag', (await ask.mounted(having(tag), client)).status, 200]
}

async function differences(pairs) {
  const found = []
  try {
    for await (const [what, came, wanted] of pairs) {
      if (isDeepStrictEqual(came, wanted)) continue
      found.push(`${what} is ${show(came)}, not ${show(wanted)}`)
      if (what === 'status') break
    }
  } catch (error) {
    found.push(`cannot be read: ${error.message}`)
  }
  return found
}

async function answerOf(app, path, request) {
  let timer
  const silence = new Promise((_, reject) => {
    timer = setTimeout(reject, PATIENCE_MS, new Error(`No answer to ${path} ${show(request.headers)}`))
  })
  const answer = await Promise.race([app.send(path, request), silence]).finally(() => clearTimeout(timer))
  // A logger writes once the answer has gone.
  await new Promise(setImmediate)
  return Object.assign(answer, { notes: app.notes?.splice(0) })
}

/** Makes every call as every client and in every framing, and lists where `mounted` breaks a law. */
export async function breaches({ twin, mounted, calls, migrates = true, clients = Object.keys(CLIENTS) }) {
  const renames = (client) => migrates && client.major === 7
  const ask = {
    twin: (call, framing) => answerOf(twin, call.path, requestOf(call, CLIENTS.plain, framing)),
    mounted: (call, client, framing) =>
      answerOf(mounted, call.path, requestOf(call, client, framing, renames(client))),
  }
  const found = []
  for (const [callName, call] of Object.entries(calls)) {
    const framings = call.value ? Object.keys(FRAMINGS) : call.form ? ['length', 'chunked'] : ['length']
    for (const framing of call.framings ?? framings) {
      const answers = [await ask.twin(call, framing)]
      // An app that cannot inflate may gain that from the mount. It must then answer as to the bytes inside.
      if (framing === 'gzip' && answers[0].status >= 400) answers.push(await ask.twin(call, 'length'))
      for (const name of clients.filter((name) => call.only?.includes(name) ?? true)) {
        const asked = { call, client: CLIENTS[name], isRenamed: renames(CLIENTS[name]) }
        const ours = await ask.mounted(call, asked.client, framing)
        const sent = answers.findLast(({ status }) => status === ours.status) ?? answers.at(-1)
        const twins =
          call.as === 'value' && name !== 'plain'
            ? Object.create(sent, { type: { value: 'application/json' } })
            : sent
        const statusOnly = call.statusOnly || answers.length > 1
        const wrong = await differences(demands(ours, twins, { ...asked, call: { ...call, statusOnly } }))
        if (wrong.length === 0) wrong.push(...(await differences(tagDemands(ours, twins, asked, ask))))
        if (ours.status !== twins.status) wrong.push(show(textOf(ours)))
        if (wrong.length > 0) found.push(`${callName}, ${name}, ${framing}: ${wrong.join('; ')}`)
      }
    }
  }
  return found
}

/** Fails with every line in full, where a diff would cut them short. */
export const expectNone = (found) => expect(found.length, `${found.join('\n')}\n`).toBe(0)
