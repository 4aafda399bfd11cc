// What a long history costs: its oldest client, its current one, start-up and memory.
import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { createPolicy } from 'compatible-with'
import { admit, open } from './hook.js'
import { interleave, median, microseconds, times, verdict } from './measure.js'
import { quick } from './settings.js'

const FIELDS = 10
const booksWith = (prefix) =>
  times(100, (id) => ({ id, ...Object.fromEntries(times(FIELDS, (at) => [`${prefix}${at}`, `Text ${id}`])) }))
const NOW = booksWith('now')
const OLD = booksWith('old')

const stepOf = (fields, routes = 1) => ({
  schemas: { Book: { renamed: Object.fromEntries(fields.map((at) => [`old${at}`, `now${at}`])) } },
  operations: Object.fromEntries(
    times(routes, (at) => at).flatMap((at) => [
      [`GET /books${at}/{id}`, { response: 'Book' }],
      [`POST /books${at}/{id}`, { request: 'Book' }],
    ]),
  ),
})

const policyOf = (steps) =>
  createPolicy({
    vendor: 'acme',
    versions: times(steps.length + 1, (at) => at + 1),
    versionFrom: { header: 'Api-Version' },
    changes: Object.fromEntries(steps.map((step, at) => [at + 1, step])),
  })
const longHistory = (versions, routes) => policyOf(times(versions - 1, (at) => stepOf([at], routes)))

// Each request has a path of its own, so that no cache of paths helps.
let id = 0
function answer(policy, version, value) {
  const exchange = open(policy, { url: `/books0/${id++}`, headers: { 'api-version': version } })
  exchange.checkHeaders()
  const { body } = exchange.encode(value)
  exchange.responseHeaders()
  return body
}

const SENT = Buffer.from(JSON.stringify(OLD))
async function receive(policy) {
  const headers = { 'api-version': '1', 'content-type': 'application/json' }
  const exchange = await admit(policy, { url: `/books0/${id++}`, headers, body: SENT })
  exchange.responseHeaders()
  return exchange.negotiation.body
}

async function compare(title, contenders, target) {
  const figures = await interleave(contenders, { rounds: 41, warmUp: 10 })
  const [[name, ours], [other, theirs]] = Object.entries(figures)
  const ratio = median(ours.map((figure, round) => figure / theirs[round]))
  console.log(
    `\n${title}\n  ${name}: ${median(ours).toFixed(2)} µs; ${other}: ${median(theirs).toFixed(2)} µs`,
  )
  console.log(`  ${ratio.toFixed(2)}x, target at most ${target}: ${verdict(ratio <= target)}`)
}

async function compareSteps() {
  const ten = longHistory(FIELDS + 1)
  const one = policyOf([stepOf(times(FIELDS, (at) => at))])
  for (const policy of [ten, one]) {
    const isRight =
      String(Buffer.from(answer(policy, '1', NOW))) === JSON.stringify(OLD) &&
      JSON.stringify(await receive(policy)) === JSON.stringify(NOW)
    if (!isRight) throw new Error('The books were not converted')
  }
  const pair = (work) => ({
    'ten steps of one rename': microseconds(() => work(ten)),
    'one step of ten': microseconds(() => work(one)),
  })
  await compare(
    'An answer of 100 books for the oldest client',
    pair((policy) => answer(policy, '1', NOW)),
    1.2,
  )
  await compare('A request of 100 books from the oldest client', pair(receive), 1.2)
}

async function compareCurrent() {
  const hundredTimes = (versions) => {
    const [policy, name] = [longHistory(versions), String(versions)]
    return microseconds(() => times(100, () => answer(policy, name, {})))
  }
  await compare(
    '100 requests of the current version',
    { '100 versions': hundredTimes(100), two: hundredTimes(2) },
    1.1,
  )
}

/** Prints the CPU milliseconds and the heap of a policy up to its oldest client's first answer. */
function measureStart(versions) {
  answer(longHistory(20, 20), '1', {})
  globalThis.gc()
  const [heap, cpu] = [process.memoryUsage().heapUsed, process.cpuUsage()]
  const policy = longHistory(versions, 20)
  answer(policy, '1', {})
  const { user } = process.cpuUsage(cpu)
  globalThis.gc()
  console.log(
    JSON.stringify([user / 1000, (process.memoryUsage().heapUsed - heap) / 1e6, policy.usage().length]),
  )
}

function compareStarts() {
  console.log('\nStart-up and the first answer, with 40 operations in each step')
  for (const versions of quick ? [10] : [25, 100, 400]) {
    const output = execFileSync(process.execPath, [
      '--expose-gc',
      fileURLToPath(import.meta.url),
      'start',
      `${versions}`,
    ])
    const [time, megabytes] = JSON.parse(output)
    const each = `${(time / versions).toFixed(2)} ms and ${((megabytes * 1000) / versions).toFixed(0)} kB a version`
    console.log(
      `  ${String(versions).padStart(3)} versions: ${time.toFixed(0)} ms, ${megabytes.toFixed(1)} MB (${each})`,
    )
  }
}

if (process.argv[2] === 'start') measureStart(Number(process.argv[3]))
else {
  await compareSteps()
  await compareCurrent()
  compareStarts()
}
