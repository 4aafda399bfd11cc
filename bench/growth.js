import { strictEqual } from 'node:assert'
import { migrateFields } from 'compatible-with'
import { csv } from 'compatible-with/codecs'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { AS_7, BOOK, booksDocument, CHANGES, policy, policyWithChanges, RENAME } from './books.js'
import { open } from './hook.js'
import { fresh, interleave, median, microseconds, times } from './measure.js'

const tabular = policy.with({ produces: ['text/csv'], codecs: [csv()] })
const books = (count) => times(count, (id) => ({ ...BOOK, id }))
const routesOf = (count) =>
  Object.fromEntries(times(count, (at) => [`GET /shelves${at}/{id}`, { query: ['q'] }]))

function admitted(served, url, accept) {
  const exchange = open(served, { url: fresh(url), headers: { accept } })
  exchange.admit()
  strictEqual(exchange.refusal, undefined)
  return exchange
}

/** One request after another, each answered with a value whose text must then hold `mark`. */
const answering = (served, accept, value, mark) => () =>
  strictEqual(admitted(served, '/', accept).encode(value).body.includes(mark), true)

/** Each row has its usual size, and makes the work of a size. */
const ROWS = {
  'routes: building the table': [
    100,
    (count) => {
      const routes = routesOf(count)
      return () => policy.with({ routes })
    },
  ],
  'routes: one request': [
    100,
    (count) => {
      const routed = policy.with({ routes: routesOf(count) })
      let at = 0
      return () => admitted(routed, `/shelves${at++ % count}/${at}?q=a`, 'application/json')
    },
  ],
  'changes: paths loaded and planned': [
    50,
    (count) => {
      const documents = [booksDocument('7', 'name', count), booksDocument('8', 'title', count)]
      return async () => {
        const [previous, now] = await Promise.all(documents.map((document) => loadOpenApi(document)))
        withOpenApi(policy, now, { previous, changes: CHANGES })
      }
    },
  ],
  'changes: books in a list': [
    1000,
    async (count) => answering(await policyWithChanges(), AS_7, books(count), '"name"'),
  ],
  'migrateFields: books in a list': [
    1000,
    (count) => answering(policy.with({ migrate: { 7: RENAME } }), AS_7, books(count), '"name"'),
  ],
  'migrateFields: renamed fields': [
    20,
    (count) => {
      const migration = migrateFields({
        renamed: Object.fromEntries(times(count, (at) => [`old${at}`, `new${at}`])),
      })
      const value = Object.fromEntries(times(count, (at) => [`new${at}`, at]))
      return answering(policy.with({ migrate: { 7: migration } }), AS_7, value, '"old0"')
    },
  ],
  'CSV: rows': [1000, (count) => answering(tabular, 'text/csv', books(count), 'id,title')],
  'CSV: columns': [
    50,
    (count) =>
      answering(
        tabular,
        'text/csv',
        times(20, () => Object.fromEntries(times(count, (at) => [`c${at}`, at]))),
        'c0,c1',
      ),
  ],
}

console.log(`\n${'Microseconds by size'.padEnd(36)}    size     usual  10 times   ratio`)
for (const [name, [size, workOf]] of Object.entries(ROWS)) {
  const contenders = {
    usual: microseconds(await workOf(size)),
    tenfold: microseconds(await workOf(10 * size)),
  }
  const [usual, tenfold] = Object.values(await interleave(contenders, { rounds: 11, warmUp: 3 })).map(median)
  const cells = [usual, tenfold].map((time) => time.toFixed(1).padStart(10)).join('')
  console.log(
    `  ${name.padEnd(34)}${String(size).padStart(8)}${cells}${(tenfold / usual).toFixed(1).padStart(8)}`,
  )
}
