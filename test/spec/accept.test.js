import { join } from 'node:path'
import { expect, test } from 'vitest'
import { folderOf } from '../support/files.js'
import { runNode } from '../support/processes.js'
import { api, specFolder } from '../support/specs.js'

function diff(accepted, ...flags) {
  const old = specFolder({ a: api('GET /a', { params: { q: {} } }), b: api('GET /b') })
  const accept = accepted === undefined ? [] : ['--accept', join(folderOf({ meant: accepted }), 'meant')]
  return runNode([
    'dist/cli/main.js',
    'spec',
    'diff',
    old,
    specFolder({ a: api('GET /a') }),
    ...accept,
    ...flags,
  ])
}

test('the output of spec diff, saved as PowerShell would, accepts its breaks in any kind of release', async () => {
  const { stdout } = await diff(undefined, '--new-major')
  const saved = Buffer.from(`\ufeff${stdout.replaceAll('\n', '\r\n')}`, 'utf16le')
  expect(await diff(saved)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('0 breaking, 0 invalid, 2 accepted'),
  })
})

test('a break that is not listed still fails, and a line that covers none is shown', async () => {
  const { code, stdout } = await diff(
    '# Agreed with every client\nb: the API was removed  # unused since 2024\nc: gone\n',
  )
  expect(code).toBe(1)
  expect(stdout).toMatch(/^breaking {2}a: .*\naccepted {2}b: .*\nunused .*meant:3: c: gone\n/)
})

test('a file that is not there is a wrong call', async () => {
  expect((await diff(undefined, '--accept', 'nowhere')).code).toBe(2)
})
