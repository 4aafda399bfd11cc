import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { smile } from 'compatible-with/codecs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseExactJson } from '../../src/body/exact-numbers.js'
import { decodeExactly } from '../codecs/formats.js'
import { decode } from '../support/codecs.js'
import { folderOf } from '../support/files.js'
import { run } from '../support/processes.js'

const JARS = ['core', 'databind', 'annotations', 'dataformat-smile'].map(
  (name) => `/usr/share/java/jackson-${name}.jar`,
)
const codec = smile()

// Smile has a token for each of these lengths and sizes, and tables of 1,024 names and values.
const LENGTHS = [0, 1, 2, 32, 33, 34, 56, 57, 58, 63, 64, 65, 66, 67, 5000]
const texts = LENGTHS.flatMap((bytes) => ['a'.repeat(bytes), `é${'a'.repeat(Math.max(bytes - 2, 0))}`])
const crowd = Array.from({ length: 2500 }, (_, at) => ({ [`name${at % 1100}`]: `value${at % 1100}` }))
const VALUES = [
  [null, true, false, {}, [], '中文 😀'],
  [0, 15, 16, -16, -17, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), -(2 ** 31) - 1, 2 ** 53 - 1, 0.1, -1.5e-300],
  texts,
  Object.fromEntries(texts.map((text) => [text, text])),
  [{ constructor: 1 }, { constructor: 2 }],
  crowd,
  ...fc.sample(fc.jsonValue({ stringUnit: 'grapheme' }), { seed: 1, numRuns: 300 }),
].map((value) => JSON.parse(JSON.stringify(value)))

async function convert(files) {
  const folder = folderOf(files)
  expect(await run('java', ['-cp', JARS.join(':'), 'test/interop/Convert.java', folder])).toMatchObject({
    code: 0,
  })
  return (name) => readFileSync(join(folder, name))
}

test('Jackson reads what we write', async () => {
  const read = await convert({
    ...Object.fromEntries(VALUES.map((value, at) => [`${at}.smile`, codec.encode(value, {})])),
    'wide.smile': codec.encode([2n ** 63n - 1n, -(10n ** 30n), Uint8Array.of(0, 255, 7)], {}),
  })
  for (const [at, value] of VALUES.entries()) expect(JSON.parse(read(`${at}.smile.json`))).toEqual(value)
  expect(String(read('wide.smile.json'))).toBe(`[9223372036854775807,${-(10n ** 30n)},"AP8H"]`)
})

test('we read what Jackson writes, also with shared values and decimals', async () => {
  const read = await convert({
    ...Object.fromEntries(VALUES.map((value, at) => [`${at}.json`, JSON.stringify(value)])),
    'wide.json': `[9223372036854775807,${-(10n ** 30n)}]`,
  })
  const asJson = (value) =>
    JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? Number(item) : item))
  for (const [at, value] of VALUES.entries()) {
    for (const form of ['plain', 'shared'])
      expect(asJson(decode(codec, read(`${at}.json.${form}`)))).toBe(asJson(value))
  }
  expect(decode(codec, read('wide.json.plain'))).toEqual([2n ** 63n - 1n, -(10n ** 30n)])
})

test('a decimal stays exact in both directions', async () => {
  const text = '[-1234567890123456.78,1E+400,0.10000000000000001]'
  const read = await convert({ 'ours.smile': codec.encode(parseExactJson(text), {}), 'theirs.json': text })
  expect(read('ours.smile.json').toString()).toBe(text)
  expect(decodeExactly(codec, read('theirs.json.shared')).join()).toBe(
    '-1234567890123456.78,1e400,0.10000000000000001',
  )
})
