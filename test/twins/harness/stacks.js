import fc from 'fast-check'
import { describe, test } from 'vitest'
import { serveListener } from '../../support/http.js'
import { recordingLogger } from '../../support/policies.js'
import { booksPolicy, RENAME } from './books.js'
import { CALLS, sentBy } from './calls.js'
import { breaches, expectNone } from './laws.js'

export const MOUNT = 'the mount'
const SEED = Number(process.env.TWINS_SEED ?? 9110)
const STACKS = Number(process.env.TWINS_STACKS ?? 12)

/**
 * A framework is `{ name, layers, senders, mount, standIn, versioned, nests, build }`. A layer is a package or a piece
 * of an app's own: `use` adds it, and `calls` are the calls that it matters to. With a `stage` it belongs after
 * the mount, in that order, and without one anywhere. A stack has one layer of a `kind` at most.
 * One that `leads` comes before the other layers.
 *
 * The twin is the same stack without the mount. If no layer is a parser, `standIn` takes the mount's place.
 */
export async function serveStack(framework, names, { policy, inner, wrap = (handler) => handler } = {}) {
  const notes = []
  const hasParser = names.some((name) => framework.layers[name]?.kind === 'parser')
  const absent = hasParser ? undefined : framework.standIn
  const policies = policy ? [policy, ...(inner ? [policy.with(inner)] : [])] : []
  const mounts = policy ? policies.map((each) => (app) => framework.mount(app, each)) : absent
  const uses = names.flatMap((name) => (name === MOUNT ? mounts : framework.layers[name].use)).filter(Boolean)
  const steps = uses.map((use) => (app) => use(app, (note) => notes.push(note)))
  return { ...(await serveListener(await framework.build(steps, wrap))), notes }
}

/** The ways in which an app serves major 7. */
const migrate = { 7: RENAME }
const WAYS = {
  migrate: () => ({ options: { migrate } }),
  versioned: ({ versioned }) => ({ wrap: (current) => versioned({ current, 7: RENAME }) }),
  'no change': () => ({}),
  routes: () => ({ options: { routes: { '/*': { migrate } } } }),
  'report mode': () => ({ options: { migrate, mode: 'report' } }),
  'exact numbers': () => ({ options: { migrate, numbers: 'exact' } }),
  'an inner mount': () => ({ inner: { migrate } }),
}

export async function expectTwins(framework, names, { way = 'migrate', calls, clients } = {}) {
  const { options, wrap, inner } = WAYS[way](framework)
  const logger = recordingLogger()
  const found = await breaches({
    twin: await serveStack(framework, names),
    mounted: await serveStack(framework, names, { policy: booksPolicy({ logger, ...options }), wrap, inner }),
    calls: calls ?? Object.assign({}, CALLS, ...names.map((name) => framework.layers[name]?.calls)),
    migrates: way !== 'no change',
    clients,
  })
  expectNone(found)
  return logger
}

function randomStacks(layers) {
  const names = Object.keys(layers)
  const drawn = fc.tuple(
    fc.shuffledSubarray(names, { minLength: 2, maxLength: Math.min(7, names.length) }),
    fc.nat(),
  )
  return fc.sample(drawn, { seed: SEED, numRuns: STACKS, unbiased: true }).map(([picked, place]) => {
    const kindOf = (name) => layers[name].kind ?? name
    const stack = picked.filter((name, at) => picked.findIndex((one) => kindOf(one) === kindOf(name)) === at)
    stack.sort((a, b) => Boolean(layers[b].leads) - Boolean(layers[a].leads))
    stack.splice(place % (stack.length + 1), 0, MOUNT)
    const stageOf = (name) => (name === MOUNT ? 0 : layers[name].stage)
    const staged = stack.filter((name) => stageOf(name) !== undefined).sort((a, b) => stageOf(a) - stageOf(b))
    return stack.map((name) => (stageOf(name) === undefined ? name : staged.shift()))
  })
}

export function describeTwins(framework) {
  const { layers, senders } = framework
  const entries = Object.entries(layers)
  const alone = entries.flatMap(([name, { stage }]) => [[MOUNT, name], ...(stage ? [] : [[name, MOUNT]])])
  const ways = Object.keys(WAYS).filter((way) => way !== 'an inner mount' || framework.nests)
  const titled = (stacks) => stacks.map((names) => ({ names, title: names.join(' > ') }))

  describe(framework.name, () => {
    for (const way of ways) {
      test(`every way of answering, with ${way}`, () =>
        expectTwins(framework, [MOUNT], { way, calls: { ...CALLS, ...sentBy(senders) } }))
    }
    for (const { names, title } of titled(alone)) test(title, () => expectTwins(framework, names))
    for (const { names, title } of titled(
      alone.filter((names) => names.some((name) => layers[name]?.versioned)),
    )) {
      test(`${title}, with versioned`, () => expectTwins(framework, names, { way: 'versioned' }))
    }
    // `versioned` is left out, since in some frameworks it runs after the app's validators.
    const mixed = ways.filter((way) => way !== 'versioned')
    for (const [at, { names, title }] of titled(randomStacks(layers)).entries()) {
      const way = mixed[at % mixed.length]
      test(`at random, with ${way}: ${title}`, () => expectTwins(framework, names, { way }))
    }
  })
}
