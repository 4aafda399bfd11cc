import { migrateFields } from 'compatible-with'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { conversionOf } from '../../src/versioning/conversion.js'
import { fuseRequests, fuseResponses } from '../../src/versioning/run/fuse.js'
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
      few(fc.constant('a.b')),
    ),
    removed: few(fc.constantFrom({}, { response: 1 }, { response: { a: 1 } })),
    added: few(fc.constantFrom({}, { request: 2 })),
    values: few(fc.constant({ 1: 2 })),
  },
  { requiredKeys: ['renamed'] },
)
const steps = fc
  .array(changes, { minLength: 2, maxLength: 4 })
  .map((all) => all.map((each) => conversionOf(migrateFields(each))))
const record = few(fc.oneof(fc.nat(2), few(fc.nat(2))))
const body = fc
  .oneof(record, fc.array(record, { maxLength: 2 }))
  .map((value) => deepFreeze(JSON.parse(JSON.stringify(value))))

test('fused responses give what the steps give in turn', () => {
  let fusedCount = 0
  fc.assert(
    fc.property(steps, body, (all, value) => {
      const passes = all.flatMap((step) => step.response?.(200, 'application/json') ?? [])
      fc.pre(passes.length > 1)
      const fused = passes.reduce((newer, older) => newer && fuseResponses(newer, older))
      if (!fused) return
      fusedCount++
      const context = recordingContext()
      const right = passes.reduce((data, pass) => pass.value(data, context), value)
      expect(fused.value(value, context)).toEqual(right)
      const text = fused.json(JSON.stringify(value), context)
      if (text !== undefined) expect(text).toBe(JSON.stringify(fused.value(value, context)))
    }),
    runs,
  )
  expect(fusedCount).toBeGreaterThan(runs.numRuns / 10)
})

test('fused requests give what the steps give in turn, and tell each step of the same changes', () => {
  let fusedCount = 0
  fc.assert(
    fc.property(steps, body, (all, value) => {
      const active = all.filter((step) => step.request)
      fc.pre(active.length > 1)
      const [fusedContexts, contexts] = [0, 1].map(() => active.map(() => recordingContext()))
      const result = fuseRequests(active.map((step) => step.requestPlan))?.(value, (at) => fusedContexts[at])
      const told = (each) => each.map((context) => [...new Set(context.changes)].sort())
      if (result === undefined) return void expect(told(fusedContexts).flat()).toEqual([])
      fusedCount++
      expect(result).toEqual(active.reduce((data, step, at) => step.request(data, contexts[at]), value))
      expect(told(fusedContexts)).toEqual(told(contexts))
    }),
    runs,
  )
  expect(fusedCount).toBeGreaterThan(runs.numRuns / 10)
})
