import { execFileSync } from 'node:child_process'
import { availableParallelism, cpus } from 'node:os'
import { fileURLToPath } from 'node:url'

const SUITES = ['negotiate', 'parse', 'spec', 'scaling', 'throughput']
const chosen = process.argv.length > 2 ? process.argv.slice(2) : SUITES
if (!chosen.every((name) => SUITES.includes(name))) {
  console.error(`Choose among: ${SUITES.join(', ')}`)
  process.exit(2)
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`)
console.log(
  'Medians. "x" is the first row\'s speed over that row\'s, with the middle half of the rounds in brackets.',
)
// A process each, so that one suite's warm code and heap do not colour the next.
for (const name of chosen) {
  execFileSync(process.execPath, [fileURLToPath(new URL(`${name}.js`, import.meta.url))], {
    stdio: 'inherit',
  })
}
