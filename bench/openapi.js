import { ok } from 'node:assert'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { createPolicy } from 'compatible-with'
import { diffOpenApi, loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { interleave, median, milliseconds, verdict } from './measure.js'

if (!process.env.CORPUS_DIR) {
  console.log("\nElasticsearch's documents are left out: set CORPUS_DIR, as docs/contributing.md says.")
  process.exit()
}

const [OLD, NOW] = ['8.17.json', '9.0-pre.json'].map((name) =>
  join(process.env.CORPUS_DIR, 'openapi/elasticsearch', name),
)
const text = readFileSync(NOW, 'utf8')
const policy = createPolicy({ vendor: 'elasticsearch', version: 9, logger: { warn() {} } })
const loadBoth = async () => [await loadOpenApi(OLD), await loadOpenApi(NOW)]
// A schema that many operations reach, through unions and cycles.
const changes = { 8: { schemas: { '_types:ErrorCause': { renamed: { old_reason: 'reason' } } } } }

// The change is made up, so the old document gets the field that it names.
const edited = JSON.parse(readFileSync(OLD, 'utf8'))
const cause = edited.components.schemas['_types:ErrorCause']
const { reason, ...others } = cause.properties
cause.properties = { ...others, old_reason: reason }

const comparing = []

async function planned() {
  const previous = await loadOpenApi(edited)
  const time = await milliseconds(() => withOpenApi(policy, NOW, { previous, changes }))
  // Documents of this size are compared just after start-up, for the log of uncovered breaks.
  comparing.push(await milliseconds(() => setTimeout(1)))
  return time
}

async function diffed() {
  const [old, now] = await loadBoth()
  return milliseconds(async () => ok(await diffOpenApi(old, now, { samples: 0 })))
}

// Start-up happens once, so no round is dropped, and the first is shown.
const figures = await interleave(
  {
    'JSON.parse of 9.0': () => milliseconds(() => JSON.parse(text)),
    '9.0 loaded and planned': planned,
    'both loaded': () => milliseconds(loadBoth),
    '8.17 diffed against 9.0': diffed,
  },
  { rounds: 5, warmUp: 0 },
)

console.log(`\n${"Elasticsearch's OpenAPI documents".padEnd(34)}  median, ms   first, ms`)
for (const [name, times] of Object.entries({ ...figures, 'breaks logged after start-up': comparing })) {
  console.log(
    `  ${name.padEnd(32)}${[median(times), times[0]].map((time) => time.toFixed(0).padStart(12)).join('')}`,
  )
}
const [parse, plan, load, diff] = Object.values(figures).map(median)
console.log(`  planned within 10 parses and a second: ${verdict(plan <= 10 * parse + 1000)}`)
console.log(
  `  diffed in ${(diff / load).toFixed(2)} times the loading, at most 3: ${verdict(diff <= 3 * load)}`,
)
