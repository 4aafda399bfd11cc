import { quick } from './settings.js'

export const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))
export const verdict = (isMet) => (isMet ? 'met' : 'MISSED')
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/**
 * Runs every contender once in each round, starting with another one each time, so that a busy moment on the
 * machine hits all alike. Returns each one's figures; those of the warm-up rounds are dropped.
 */
export async function interleave(contenders, { rounds, warmUp }) {
  const names = Object.keys(contenders)
  const figures = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = quick ? 0 : -warmUp; round < (quick ? 1 : rounds); round++) {
    for (const turn of names.keys()) {
      const name = names.at((round + turn) % names.length)
      const figure = await contenders[name]()
      if (round >= 0) figures[name].push(figure)
    }
  }
  return figures
}

/** A string that is new to the engine, as one from a socket is: not interned, and with no hash yet. */
export const fresh = (text) => Buffer.from(text, 'latin1').toString('latin1')

/** A contender that gives calls a second. Its inputs are made before the clock starts, and used once each. */
export function calls(work, makeInput, count = 4000) {
  let made = 0
  return () => {
    const inputs = Array.from({ length: count }, () => makeInput(made++))
    const start = performance.now()
    for (const input of inputs) if (!work(input)) throw new Error(`No result for ${JSON.stringify(input)}`)
    return (count / (performance.now() - start)) * 1000
  }
}

export async function milliseconds(work) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

/** A contender that gives microseconds a call, over 10 ms of calls. `makeInput` runs off the clock. */
export const microseconds = (work, makeInput) => async () => {
  let [count, spent] = [0, 0]
  for (; spent < 10; count++) {
    const input = makeInput?.()
    spent += await milliseconds(() => work(input))
  }
  return (spent / count) * 1000
}

const whole = (figure) => Math.round(figure).toLocaleString('en-US').padStart(12)

/** Prints each median, and the first contender's speed as a multiple of each other's, taken round by round. */
export function report(title, figures, targets = {}) {
  console.log(`\n${title}`)
  const [ours] = Object.values(figures)
  for (const [name, theirs] of Object.entries(figures)) {
    const ratios = ours.map((figure, round) => figure / theirs[round]).sort((a, b) => a - b)
    const [low, high] = [0.25, 0.75].map((part) => ratios[Math.floor(ratios.length * part)].toFixed(2))
    const ratio = theirs === ours ? '' : `${median(ratios).toFixed(2)}x (${low} to ${high})`
    const target =
      name in targets ? `, target ${targets[name]}: ${verdict(median(ratios) >= targets[name])}` : ''
    const each = `${(1e6 / median(theirs)).toFixed(2).padStart(9)} µs`
    console.log(`  ${name.padEnd(26)}${whole(median(theirs))}/s${each}  ${ratio}${target}`)
  }
}
