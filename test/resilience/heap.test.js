import { test } from 'vitest'
import { runNode } from '../support/processes.js'

const MIB_FOR_A_ROUTE = 4 / 1024

test.concurrent.for([
  ['a million distinct headers and clients', 1_000_000, 0, 0, 0],
  ['the longest headers that are cached', 50_000, 512, 128, 0],
  ['values at the size limit', 50_000, 4096, 16_000, 0],
  ['distinct paths, parameters and fields on 5,000 migrated routes', 100_000, 0, 0, 5000],
])('%s leave the heap flat', { timeout: 300_000 }, async ([, count, ...sizes], { expect }) => {
  const routeCount = sizes.at(-1)
  const flags = ['--max-old-space-size=64', '--expose-gc']
  const { stdout, stderr } = await runNode([...flags, 'test/resilience/flood.js', count, ...sizes])
  expect(stderr).toBe('')
  const { heaps, counted } = JSON.parse(stdout)
  expect(counted).toBe(count)
  // The cache is at another point of filling up each time.
  expect(Math.max(...heaps) - heaps[0]).toBeLessThan(3)
  expect(Math.max(...heaps)).toBeLessThan(16 + routeCount * MIB_FOR_A_ROUTE)
})
