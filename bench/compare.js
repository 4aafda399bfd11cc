import { strictEqual } from 'node:assert'
import { spawnSync } from 'node:child_process'
import { randomBytes, randomUUID } from 'node:crypto'
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { times, verdict } from './measure.js'
import { quick } from './settings.js'

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url))
// The command runs as a user runs it, and reports its own peak as it ends.
const PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))'

const word = () => randomBytes(6).toString('base64url')
const pairs = (headers) => Object.entries(headers).map(([name, value]) => ({ name, value }))
const json = (value) => ({ mimeType: 'application/json', text: JSON.stringify(value) })

const bookOf = (title, id = randomUUID()) => ({
  id,
  title,
  year: 1815,
  price: 9.5,
  tags: ['paper', 'novel'],
  writer: { id: randomUUID(), handle: word() },
  createdAt: new Date().toISOString(),
  self: `/books/${id}`,
})

/** A quarter each: a write of random data, a read by a random id, a page that no other call asks for, and an error. */
function callAt(at) {
  const book = bookOf(word())
  if (at % 4 === 0) return ['POST', '/books', 201, book, { title: book.title, writer: book.writer.handle }]
  if (at % 4 === 1) return ['GET', `/books/${book.id}`, 200, book]
  if (at % 4 === 2)
    return [
      'GET',
      `/books?page=${at}`,
      200,
      { items: times(3, (n) => bookOf(`Book ${at + n}`)), next: `/books?page=${at + 1}` },
    ]
  return ['GET', `/shelves${at % 200}x/${randomUUID()}`, 404, { message: 'No such shelf' }]
}

function entryAt(at, breaksAt) {
  const [method, path, status, body, sent] = callAt(at)
  if (at === breaksAt) body.items.reverse()
  const sentHeaders = {
    host: '127.0.0.1:3000',
    accept: 'application/json',
    'user-agent': 'bench',
    authorization: 'Bearer x',
  }
  const headers = {
    'content-type': 'application/json',
    etag: `"${word()}"`,
    'x-request-id': randomUUID(),
    'cache-control': 'no-store',
  }
  return {
    startedDateTime: new Date().toISOString(),
    request: {
      method,
      url: `http://127.0.0.1:3000${path}`,
      headers: pairs(sentHeaders),
      postData: sent && json(sent),
    },
    response: { status, headers: pairs(headers), content: json(body) },
  }
}

function writeRun(file, count, breaksAt) {
  const isHar = file.endsWith('.har')
  const descriptor = openSync(file, 'w')
  if (isHar) writeSync(descriptor, '{"log":{"version":"1.2","entries":[')
  for (let at = 0; at < count; at++) {
    const text = JSON.stringify(entryAt(breaksAt ? count - 1 - at : at, breaksAt))
    writeSync(descriptor, isHar ? `${at > 0 ? ',' : ''}${text}` : `${text}\n`)
  }
  if (isHar) writeSync(descriptor, ']}}')
  closeSync(descriptor)
  return file
}

function measure(count, extension) {
  const folder = mkdtempSync(join(tmpdir(), 'compatible-with-'))
  try {
    // The new run comes in reverse, and has one break among all its calls.
    const [old, again, now] = ['old', 'again', 'now'].map((name) =>
      writeRun(join(folder, name + extension), count, name === 'now' && 102),
    )
    const start = performance.now()
    const args = ['--import', PEAK, CLI, 'compare', old, now, '--noise', again]
    const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' })
    const seconds = (performance.now() - start) / 1000
    strictEqual(
      stdout.split('\n').slice(-3).join('\n'),
      `1 breaking\nCompared ${count} exchanges of 53 operations.\n`,
      stdout + stderr,
    )
    return { seconds, megabytes: Number(stderr) / 1024, size: statSync(old).size / 2 ** 20 }
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const most = quick ? 1000 : 100_000
console.log(`\n${'compare with --noise, three runs of'.padEnd(38)}MB a run     seconds     peak MB`)
for (const [count, extension] of [
  [most / 4, '.jsonl'],
  [most, '.jsonl'],
  [most, '.har'],
]) {
  const { size, seconds, megabytes } = measure(count, extension)
  const name = `${count.toLocaleString('en-US')} exchanges, ${extension === '.har' ? 'HAR' : 'recorded'}`
  const target = count === most ? `  a minute and 500 MB: ${verdict(seconds <= 60 && megabytes <= 500)}` : ''
  console.log(
    `  ${name.padEnd(32)}${[size, seconds, megabytes].map((figure) => figure.toFixed(1).padStart(12)).join('')}${target}`,
  )
}
