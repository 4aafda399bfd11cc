import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compileStep } from '../../src/versioning/compile-step.js'
import { readChanges } from '../../src/versioning/declare/read-changes.js'
import { fuseRequests } from '../../src/versioning/run/fuse/requests.js'
import { fuseResponses } from '../../src/versioning/run/fuse/responses.js'
import { deepFreeze, recordingContext } from '../support/conversions.js'

const runs = { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 600) }

const name = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f')
const few = (value) => fc.dictionary(name, value, { maxKeys: 2 })
const within = (parent, section) =>
  Object.fromEntries(Object.entries(section).map(([from, to]) => [`${parent}.${from}`, `${parent}.${to}`]))
const changes = fc.record(
  {
    renamed: fc.oneof(
      { weight: 4, arbitrary: few(name) },
      fc.tuple(name, few(name)).map(([parent, section]) => within(parent, section)),
      fc.dictionary(name, fc.constantFrom('a.b', 'g.a', 'g.b', 'g.c', 'g.h.a'), { maxKeys: 1 }),
      fc.dictionary(fc.constantFrom('a.b', 'g.a', 'g.b', 'g.h.a'), name, { maxKeys: 1 }),
    ),
    removed: few(fc.constantFrom({}, { response: 1 }, { response: { a: 1 } })),
    added: few(fc.constantFrom({}, { request: 2 })),
    values: few(fc.constant({ 1: 2 })),
    defaults: few(fc.constant({ request: 3, response: 4 })),
  },
  { requiredKeys: ['renamed'] },
)
const envelope = fc.constantFrom('a', 'g', 'g.h')
const envelopes = fc.oneof(
  fc.constant({}),
  fc.record({ wrapped: envelope, unwrapped: envelope }, { requiredKeys: [] }),
)

/** Undefined for a declaration that is refused, as one with a word under an old name is. */
function conversionOf([fields, around]) {
  try {
    const operations = { 'PUT /x': { request: fields, response: { ...fields, ...around } } }
    return compileStep(readChanges({ operations }, 'changes.7')).find({ method: 'PUT', path: '/x' }, [{}])
  } catch (error) {
    if (!/has the old name/.test(error.message)) throw error
  }
}

const steps = fc.array(fc.tuple(changes, envelopes), { minLength: 2, maxLength: 4 })
const compiled = (declared) => declared.flatMap((each) => conversionOf(each) ?? [])
const leaf = fc.constantFrom(0, 1, 2, null)
const holding = (value) => fc.dictionary(fc.constantFrom(...'abcdefgggh'), value, { maxKeys: 3 })
const record = holding(fc.oneof(leaf, holding(fc.oneof(leaf, holding(leaf)))))
const body = fc
  .oneof(record, fc.array(record, { maxLength: 2 }))
  .map((value) => deepFreeze(JSON.parse(JSON.stringify(value))))

function outcomeOf(work) {
  try {
    return work()
  } catch (error) {
    return error.message
  }
}

const told = (contexts) => contexts.map((context) => [...new Set(context.changes)].sort())

test('fused responses give what the steps give in turn, and tell each step of the same changes', () => {
  let fusedCount = 0
  fc.assert(
    fc.property(steps, body, (all, value) => {
      const answers = compiled(all).flatMap((step) => step.response?.(200, 'application/json') ?? [])
      const passes = fuseResponses(answers)
      if (passes.length < answers.length) fusedCount++
      const [fusedContexts, contexts] = [0, 1].map(() => answers.map(() => recordingContext()))
      const contextAt = (at) => fusedContexts[at]
      const right = outcomeOf(() => answers.reduce((data, each, at) => each.value(data, contexts[at]), value))
      const result = outcomeOf(() => passes.reduce((data, pass) => pass.value(data, contextAt), value))
      expect(result).toEqual(right)
      expect(told(fusedContexts)).toEqual(told(contexts))
      const text = outcomeOf(() =>
        passes.reduce((each, pass) => each && pass.json(each, contextAt), JSON.stringify(value)),
      )
      // A text is the message of an error, which both ways must give.
      if (text !== undefined) expect(text).toBe(typeof result === 'string' ? result : JSON.stringify(result))
    }),
    runs,
  )
  expect(fusedCount).toBeGreaterThan(runs.numRuns / 10)
})

test('fused requests give what the steps give in turn, and tell each step of the same changes', () => {
  let fusedCount = 0
  fc.assert(
    fc.property(steps, body, (all, value) => {
      const active = compiled(all).filter((step) => step.request)
      fc.pre(active.length > 1 && active.every((step) => step.requestPlan))
      const [fusedContexts, contexts] = [0, 1].map(() => active.map(() => recordingContext()))
      const result = fuseRequests(active.map((step) => step.requestPlan))?.(value, (at) => fusedContexts[at])
      if (result === undefined) return void expect(told(fusedContexts).flat()).toEqual([])
      fusedCount++
      expect(result).toEqual(active.reduce((data, step, at) => step.request(data, contexts[at]), value))
      expect(told(fusedContexts)).toEqual(told(contexts))
    }),
    runs,
  )
  expect(fusedCount).toBeGreaterThan(runs.numRuns / 10)
})
