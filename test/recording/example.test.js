import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeEach, expect, test, vi } from 'vitest'
import { createApp } from '../../examples/books/app.js'
import changes from '../../examples/books/changes.js'
import { createApp as createLastRelease } from '../../examples/books/last-release.js'
import { callAsVersion7 } from '../../examples/books/old-client.js'
import { compareRecordings } from '../../src/recording/compare/compare.js'
import { listen } from '../support/http.js'
import { headsOf } from './har.js'

// The words whose entries are each a declaration of their own.
const SECTIONS = ['7', 'schemas', 'operations', 'errors', 'query', 'headers', 'request', 'response']
const BY_NAME = ['renamed', 'removed', 'added', 'defaults', 'retyped', 'values', 'moved', 'status']

/** The keys that lead to each declaration. */
function declarationsIn(value, keys = []) {
  const [key, holder] = [keys.at(-1), keys.at(-2)]
  const isPlain = value?.constructor === Object
  const hasParts =
    keys.length === 0 || [...SECTIONS, ...BY_NAME].includes(key) || ['schemas', 'operations'].includes(holder)
  if (!isPlain || !hasParts || BY_NAME.includes(holder)) return [keys]
  return Object.entries(value).flatMap(([name, inner]) => declarationsIn(inner, [...keys, name]))
}

function without(value, [key, ...keys]) {
  const { [key]: inner, ...others } = value
  if (keys.length > 0) return { ...others, [key]: without(inner, keys) }
  // A server does not start with values that move out of a path that it does not know.
  if (key === 'was') delete others.moved
  return others
}

const folder = mkdtempSync(join(tmpdir(), 'compatible-with-'))
afterAll(() => rmSync(folder, { recursive: true }))

async function record(create, options) {
  const recording = mkdtempSync(join(folder, 'run-'))
  const api = await listen(createServer(await create({ ...options, recording })))
  await callAsVersion7(api.url).finally(api.close)
  return recording
}

const [old, noise] = [await record(createLastRelease), await record(createLastRelease)]

const compareWith = async (declared) =>
  headsOf(compareRecordings(old, await record(createApp, { changes: declared }), { noise }))

// The app says at start-up what its documents show to be missing.
beforeEach(() => {
  const quiet = vi.spyOn(console, 'warn').mockImplementation(() => {})
  return () => quiet.mockRestore()
})

test("the example's release is whole", async () => {
  expect(await compareWith(changes)).toEqual([])
})

test.each(declarationsIn(changes).map((keys) => [keys.join(' > '), keys]))(
  'compare fails without %s',
  async (_, keys) => {
    expect(await compareWith(without(changes, keys))).toContainEqual(expect.stringMatching(/^breaking /))
  },
)
