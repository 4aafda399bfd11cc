import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const { name, exports, imports } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'))

const sourceOf = (built) => fileURLToPath(new URL(built.replace(/dist(.*)js$/, 'src$1ts'), import.meta.url))

// Tests import the entry points by their published names, and get the source.
const alias = Object.entries(exports)
  .filter(([, target]) => target.default)
  .map(([subpath, target]) => ({
    find: new RegExp(`^${name}${subpath.slice(1)}$`),
    replacement: sourceOf(target.default),
  }))
  .concat(
    Object.entries(imports).map(([find, target]) => ({ find, replacement: sourceOf(target['module-sync']) })),
  )

// These start many processes, compile the manual or flood a server. `npm test` leaves them to CI.
const LONG = [
  'test/resilience/*.test.js',
  'test/docs/code.test.js',
  'test/docs/tutorial.test.js',
  'test/examples/frameworks.test.js',
  'test/cli/cli.test.js',
  'test/openapi/proof/command.test.js',
  'test/openapi/proof/output.test.js',
  'test/recording/command.test.js',
]
const testTimeout = process.env.FUZZ_RUNS ? 0 : 30_000

const project = (test) => ({ resolve: { alias }, test })

export default defineConfig({
  test: {
    projects: [
      project({
        name: 'unit',
        include: ['test/**/*.test.js'],
        exclude: ['test/interop/**', 'test/package/**', 'test/twins/**', ...LONG],
        testTimeout,
        // Loading the source and the frameworks anew for each file took a third of the time.
        isolate: false,
        maxWorkers: '100%',
        sequence: { groupOrder: 1 },
      }),
      project({ name: 'long', include: LONG, testTimeout }),
      project({ name: 'twins', include: ['test/twins/**/*.test.js'], testTimeout: 90_000 }),
      project({ name: 'interop', include: ['test/interop/*.test.js'], testTimeout: 90_000 }),
      project({
        name: 'package',
        include: ['test/package/*.test.js'],
        globalSetup: 'test/package/pack.js',
        hookTimeout: 600_000,
        testTimeout: 600_000,
      }),
    ],
  },
})
