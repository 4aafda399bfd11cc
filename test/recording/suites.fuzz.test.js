// Runs a small test suite three times against an API in memory, each time with other data and in another order.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { call, heads } from './har.js'

const numRuns = Math.ceil(Number(process.env.FUZZ_RUNS ?? 4000) / 100)
const NAMES = ['Anna', 'Bert', 'Cleo', 'Dirk', 'Edna', 'Finn', 'Gwen', 'Hugo', 'Ines', 'Jude', 'Kira', 'Liam']

function chanceFrom(seed) {
  let state = seed
  function below(limit) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0
    return Math.floor((state / 2 ** 32) * limit)
  }
  const hex = (length) => Array.from({ length }, () => below(16).toString(16)).join('')
  const shuffled = (items) =>
    items
      .map((item) => [below(1e9), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item)
  return { below, hex, shuffled }
}

function runSuite(seed, ids, fault) {
  const { below, hex, shuffled } = chanceFrom(seed)
  const [entries, origin, start] = [[], `http://127.0.0.1:${1024 + below(60_000)}`, 1.8e12 + below(1e10)]
  const now = () => new Date(start + entries.length * 7).toISOString()
  let [pets, counter] = [[], 0]
  const nextId = {
    counter: () => ++counter,
    hex: () => `${hex(23)}1`,
    slug: (name) => `${name.toLowerCase()}-${++counter}${hex(3)}`,
  }[ids]
  const shown = (pet) => ({ ...pet, ...(fault === 'a field is gone' && { legs: undefined }) })
  const error = (message) => (fault === 'errors have another shape' ? { detail: message } : { message })
  function answer(line, status, body, more) {
    const headers = { 'X-Request-Id': hex(8), ...more?.headers }
    entries.push(call(line, body, { status, origin, at: now(), ...more, headers }))
    return body
  }
  function create(fixed) {
    const sent = { name: NAMES[below(NAMES.length)], age: below(9), isTame: below(2) === 1, ...fixed }
    if (sent.name === '')
      return answer('POST /pets', fault === 'a check is gone' ? 201 : 400, error('name is empty'), { sent })
    const pet = {
      id: nextId(sent.name),
      legs: fault === 'a default differs' ? 2 : 4,
      ...sent,
      createdAt: now(),
    }
    pets.push(pet)
    const root = fault === 'a link has moved' ? 'animals' : 'pets'
    answer('POST /pets', 201, shown(pet), { sent, headers: { Location: `${origin}/${root}/${pet.id}` } })
    return pet
  }
  function read({ id }) {
    const pet = pets.find((other) => other.id === id)
    answer(`GET /pets/${id}`, pet ? 200 : 404, pet ? shown(pet) : error(`No pet ${id}`))
  }
  function remove({ id }) {
    if (fault !== 'a delete does nothing') pets = pets.filter((pet) => pet.id !== id)
    answer(`DELETE /pets/${id}`, 204)
  }
  function list(field) {
    const sign = fault === 'a sort is reversed' ? -1 : 1
    const items = pets.toSorted((a, b) => sign * (Number(a[field] > b[field]) - Number(a[field] < b[field])))
    answer(`GET /pets?sort=${field}`, 200, { items: items.map(shown), total: items.length })
  }
  const tests = [
    () => read(create()),
    () => read(create({ name: 'Rexford' })),
    () => create({ name: '' }),
    () => [remove, read].reduce((pet, step) => step(pet) ?? pet, create()),
    () => [create({ kind: 'cat' }), create({ kind: 'dog' }), list('kind')],
    () => [create({ kind: 'cat' }), create({ kind: 'dog' }), create({ kind: 'eel' }), list('name')],
  ]
  for (const run of shuffled(tests)) {
    pets = []
    run()
  }
  return entries
}

const runs = fc.tuple(
  fc.uniqueArray(fc.nat(), { minLength: 3, maxLength: 3 }),
  fc.constantFrom('counter', 'hex', 'slug'),
)

function breaksOf([[old, now, again], ids], fault) {
  return heads(runSuite(old, ids), runSuite(now, ids, fault), runSuite(again, ids)).filter(
    (head) => !head.startsWith('unclear'),
  )
}

test('the same API raises no alarm', () => {
  fc.assert(
    fc.property(runs, (input) => void expect(breaksOf(input)).toEqual([])),
    { numRuns, seed: 1, endOnFailure: true },
  )
})

test.each([
  ['a field is gone', 'property-removed'],
  ['errors have another shape', 'property-removed'],
  ['a check is gone', 'status-removed'],
  ['a delete does nothing', 'status-removed'],
  ['a link has moved', 'link-changed'],
  ['a default differs', 'value-changed'],
  ['a sort is reversed', 'order-changed'],
])('it is found that %s', (fault, rule) => {
  const isFound = (input) => void expect(breaksOf(input, fault).join('\n')).toContain(`breaking ${rule}:`)
  fc.assert(fc.property(runs, isFound), { numRuns: Math.ceil(numRuns / 4), seed: 1, endOnFailure: true })
})
