import { deepStrictEqual, strictEqual } from 'node:assert'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { CASES } from './cases.js'
import { openLoad, probe } from './load.js'
import { interleave, median, report } from './measure.js'
import { launches, names, profile, quick } from './settings.js'

const ROUND_MS = quick ? 20 : 100
const ROUNDS = { rounds: profile ? 30 : 7, warmUp: 0 }
// In rounds. The engine optimises by the number of calls, so a slow server needs more of them.
const WARM_UP = quick ? { least: 1, most: 1, requests: 0 } : { least: 6, most: 40, requests: 20_000 }

/** What two sides must agree on. A tag's text, a label's spelling and a warning are each side's own affair. */
function essence({ status, headers, body }) {
  const { date, warning, etag, 'content-type': type, ...others } = headers
  strictEqual(status, 200, body)
  return {
    ...others,
    tagged: Boolean(etag),
    type: type.replace(/; charset=utf-8|"/g, ''),
    body: JSON.parse(body),
  }
}

async function start(framework, side, request) {
  const child = fork(new URL('server.js', import.meta.url), [framework, side])
  const stopped = () => {
    throw new Error(`The ${framework} server "${side}" stopped`)
  }
  child.on('exit', stopped)
  const reply = async () => (await once(child, 'message'))[0][0]
  function order(...message) {
    child.send(message)
    return reply()
  }
  const port = await reply()
  const answer = await probe(port, request)
  const load = await openLoad(port, request, answer.size)
  return {
    answer,
    order,
    async warmUp() {
      const { least, most, requests } = WARM_UP
      let served = 0
      for (let round = 0; round < least || (served < requests && round < most); round++)
        served += await load.run(ROUND_MS)
      if (served < requests / 4)
        console.warn(
          `The ${framework} server "${side}" warmed up on only ${served} requests: is the machine busy?`,
        )
    },
    /** Requests for each second of the server's CPU time, in all its threads. */
    async round() {
      const before = await order('cpuTime')
      const served = await load.run(ROUND_MS)
      return (served / ((await order('cpuTime')) - before)) * 1e6
    },
    async stop() {
      load.close()
      child.off('exit', stopped).disconnect()
      await once(child, 'exit')
    },
  }
}

async function launch(name, request, sides) {
  const servers = await Promise.all(sides.map((side) => start(name.split('-')[0], side, request)))
  for (const { answer } of servers) deepStrictEqual(essence(answer), essence(servers[0].answer))
  for (const { warmUp } of servers) await warmUp()
  if (profile) for (const { order } of servers) await order('startProfile')
  const figures = await interleave({ ...servers.map(({ round }) => round) }, ROUNDS)
  for (const [at, { order, stop }] of servers.entries()) {
    if (profile)
      await order('writeProfile', join(profile, `${name}.${sides[at].replace(/\W+/g, '-')}.cpuprofile`))
    await stop()
  }
  return figures
}

if (profile) mkdirSync(profile, { recursive: true })
for (const [name, [request, sides, target]] of Object.entries(CASES)) {
  if (names.length > 0 && !names.includes(name)) continue
  // The engine compiles one process luckily and the next not, so the rounds are spread over several.
  const runs = []
  for (let count = 0; count < launches; count++) runs.push(await launch(name, request, sides))
  const labels = sides.map((side, at) => (sides.indexOf(side) < at ? `${side}, again` : side))
  const figures = Object.fromEntries(labels.map((label, at) => [label, runs.flatMap((run) => run[at])]))
  report(`${name}: the server's CPU time a request`, figures, target && { [labels[1]]: target })
  const byLaunch = runs.map((run) => median(run[0].map((ours, round) => ours / run[1][round])).toFixed(2))
  console.log(`  by launch: ${byLaunch.join(' ')}`)
}
