import { expect, test } from 'vitest'
import { runNode } from '../support/processes.js'

async function serve(shape) {
  const { stdout, stderr } = await runNode([
    '--max-old-space-size=256',
    'test/resilience/big-answer.js',
    shape,
  ])
  expect(stderr).toBe('')
  return JSON.parse(stdout)
}

test.each([
  ['list', 100],
  ['envelope', 400],
  ['page', 400],
])(
  'a %s of 100 MB is converted in a heap of 256 MB, and adds under %i MB',
  { timeout: 120_000 },
  async (shape, most) => {
    const { status, start, megabytes } = await serve(shape)
    expect([status, start]).toEqual([200, expect.stringContaining('"name":"Emma"')])
    expect(megabytes).toBeLessThan(most)
  },
)

test('one that a function needs whole is a logged 500, where the heap could not hold it', {
  timeout: 120_000,
}, async () => {
  expect(await serve('function')).toMatchObject({ status: 500, errors: [expect.stringContaining('no room')] })
})
