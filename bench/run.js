import { spawnSync } from 'node:child_process'
import { availableParallelism, cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { CASES } from './cases.js'
import { launches, names, profile, quick } from './settings.js'

const SUITES = [
  'negotiate',
  'parse',
  'spec',
  'scaling',
  'growth',
  'openapi',
  'history',
  'compare',
  'throughput',
]
const USAGE = `npm run bench -- [NAME...] [--launches N] [--profile FOLDER] [--quick]

  NAME        a suite: ${SUITES.join(', ')}
              or a case of throughput, or the start of some: ${Object.keys(CASES).join(', ')}
  --launches  how often each server is started, 5 by default
  --profile   writes CPU profiles there; the figures then include the profiler
  --quick     only checks that everything runs`

const casesFor = (name) => Object.keys(CASES).filter((key) => `${key}-`.startsWith(`${name}-`))
if (!names.every((name) => SUITES.includes(name) || casesFor(name).length > 0)) {
  console.error(USAGE)
  process.exit(2)
}

const cases = names.flatMap(casesFor)
const isChosen = (suite) =>
  names.length === 0 || names.includes(suite) || (suite === 'throughput' && cases.length > 0)
const options = [`--launches=${launches}`, quick && '--quick', profile && `--profile=${profile}`].filter(
  Boolean,
)

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`)
console.log(
  'Medians. "x" is the first row\'s speed over that row\'s, with the middle half of the rounds in brackets.',
)
// A process each, so that one suite's warm code and heap do not colour the next.
for (const suite of SUITES.filter(isChosen)) {
  const profiling = ['--cpu-prof', `--cpu-prof-dir=${profile}`, `--cpu-prof-name=${suite}.cpuprofile`]
  // Servers profile themselves, once they are warm.
  const flags = profile && suite !== 'throughput' ? profiling : []
  const file = fileURLToPath(new URL(`${suite}.js`, import.meta.url))
  const { status } = spawnSync(process.execPath, [...flags, file, ...options, ...cases], { stdio: 'inherit' })
  if (status !== 0) process.exitCode = 1
}
