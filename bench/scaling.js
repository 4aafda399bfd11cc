import { gzipSync } from 'node:zlib'
import { createPolicy } from 'compatible-with'
import { cbor, smile, yaml } from 'compatible-with/codecs'
import { admit } from './hook.js'
import { fresh, interleave, median, microseconds, times } from './measure.js'

const CODECS = [yaml(), cbor(), smile()]
const policy = createPolicy({
  vendor: 'acme',
  version: 8,
  consumes: ['application/json', 'application/x-ndjson', ...CODECS.map(({ types }) => types[0])],
  codecs: CODECS,
  query: { tag: { type: 'list' }, author: {} },
})

const books = (size) => times(2000 * size, (id) => ({ id, title: `Book ${id}`, tags: ['a'] }))
const posting = (type, content, more) => {
  const body = Buffer.from(content)
  return () => ({ headers: { 'content-type': type, ...more }, body })
}
// The serial number keeps each header out of the cache.
const header = (name, text) => (serial) => ({
  headers: { 'content-type': 'application/json', [name]: fresh(text.replace('#', serial)) },
  body: name === 'accept' ? undefined : Buffer.from('1'),
})
const query = (pairs) => () => ({ url: fresh(`/?${pairs.join('&')}`) })

/** Each makes requests of a size: 10 is near the limit, and 100 is past it. */
const LOADS = {
  'Accept, ranges': (size) => header('accept', `*/*,a/b#,${times(6 * size, (at) => `text/x-${at};q=0.5`)}`),
  'Accept, stray quotes': (size) => header('accept', `*/*,a/b#;${'a="\\'.repeat(100 * size)}`),
  'Content-Type, quoted value': (size) =>
    header('content-type', `application/json;a="#${'\\"'.repeat(200 * size)}"`),
  'Content-Type, white space': (size) =>
    header('content-type', `application/json${' '.repeat(400 * size)};a=#`),
  'query, one name repeated': (size) => query(times(25 * size, (at) => `tag=${at}`)),
  'query, unknown names': (size) => query(times(25 * size, (at) => `${'author'.repeat(9)}${at}=1`)),
  JSON: (size) => posting('application/json', JSON.stringify(books(size))),
  'JSON, error at the end': (size) => posting('application/json', `${JSON.stringify(books(size))}]`),
  'JSON, gzip': (size) =>
    posting('application/json', gzipSync(JSON.stringify(books(size))), { 'content-encoding': 'gzip' }),
  NDJSON: (size) =>
    posting(
      'application/x-ndjson',
      books(size)
        .map((book) => JSON.stringify(book))
        .join('\n'),
    ),
  ...Object.fromEntries(
    CODECS.map(({ types: [type], encode }) => [type, (size) => posting(type, encode(books(size), {}))]),
  ),
}

let serial = 0

const timed = (makeRequest) =>
  microseconds(
    (request) => admit(policy, request),
    () => makeRequest(serial++),
  )

console.log(`\n${'Microseconds by size'.padEnd(30)}     usual  10 times   ratio  past the limit`)
for (const [name, load] of Object.entries(LOADS)) {
  const contenders = { usual: timed(load(1)), tenfold: timed(load(10)), past: timed(load(100)) }
  const [usual, tenfold, past] = Object.values(await interleave(contenders, { rounds: 11, warmUp: 2 })).map(
    median,
  )
  const { refusal } = await admit(policy, load(100)(serial++))
  const cells = [
    usual.toFixed(0).padStart(10),
    tenfold.toFixed(0).padStart(10),
    (tenfold / usual).toFixed(1).padStart(8),
  ]
  console.log(`  ${name.padEnd(28)}${cells.join('')}${past.toFixed(0).padStart(8)} ${refusal.code}`)
}
