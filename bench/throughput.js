import { deepStrictEqual } from 'node:assert'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import autocannon from 'autocannon'
import { BOOK } from './apps.js'
import { interleave, median, report } from './measure.js'

const GET = { method: 'GET', headers: { accept: 'application/json' } }
const POST = {
  method: 'POST',
  headers: { ...GET.headers, 'content-type': 'application/json' },
  body: JSON.stringify(BOOK),
}
const LOADS = [
  ['node', GET, 0.95],
  ['node', POST, 0.95],
  ['fastify', GET, 0.95],
  ['fastify', POST, 0.95],
  ['express', POST, 1],
]

// The engine compiles one process luckily and the next not, so the rounds are spread over several.
const LAUNCHES = 7

async function start(framework, side, request) {
  const child = fork(new URL('server.js', import.meta.url), [framework, side])
  const url = `http://127.0.0.1:${(await once(child, 'message'))[0]}`
  const response = await fetch(url, request)
  const answer = [[...response.headers].filter(([name]) => name !== 'date'), await response.text()]

  async function cpuTime() {
    child.send('cpu')
    const [{ user, system }] = await once(child, 'message')
    return user + system
  }

  async function load() {
    const before = await cpuTime()
    const result = await autocannon({ url, ...request, connections: 32, duration: 0.25, sampleInt: 50 })
    if (result.errors + result.non2xx > 0) throw new Error(`${framework} ${side} failed under load`)
    const served = result['2xx']
    return {
      rate: (served / (result.finish - result.start)) * 1000,
      cpu: ((await cpuTime()) - before) / served,
    }
  }
  return { answer, load, stop: () => child.disconnect() }
}

async function compare(framework, sides, request) {
  const [first, second] = [[], []]
  for (let launch = 0; launch < LAUNCHES; launch++) {
    const [a, b] = await Promise.all(sides.map((side) => start(framework, side, request)))
    deepStrictEqual(a.answer, b.answer)
    const figures = await interleave({ a: a.load, b: b.load }, { rounds: 9, warmUp: 7 })
    first.push(...figures.a)
    second.push(...figures.b)
    for (const server of [a, b]) server.stop()
  }
  return [first, second]
}

const rates = (rounds) => rounds.map(({ rate }) => rate)

for (const [framework, request, target] of LOADS) {
  const [ours, theirs] = await compare(framework, ['with', 'without'], request)
  const figures = { 'compatible-with': rates(ours), without: rates(theirs) }
  report(`Requests through ${framework}, ${request.method}`, figures, { without: target })
  // Where the load generator is the bottleneck, only this shows the cost.
  const extra = median(ours.map(({ cpu }, round) => cpu - theirs[round].cpu))
  console.log(
    `  server CPU a request: ${median(theirs.map(({ cpu }) => cpu)).toFixed(1)} µs, and ${extra.toFixed(1)} µs more with us`,
  )
}

for (const [title, side] of [
  ['The noise: plain node:http beside itself', 'without'],
  ['The scale: plain node:http with 1 µs of busy waiting', 'delayed'],
]) {
  const [changed, plain] = await compare('node', [side, 'without'], POST)
  report(`${title}, POST`, { this: rates(changed), plain: rates(plain) })
}
