import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { yaml } from 'compatible-with/codecs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { awkwardData, awkwardText, encode } from '../codecs/formats.js'
import { folderOf } from '../support/files.js'
import { run } from '../support/processes.js'

const READ_ALL = `
import json, sys, yaml
texts = json.load(open(sys.argv[1] + '/texts.json', encoding='utf-8'))
json.dump([yaml.safe_load(text) for text in texts], open(sys.argv[1] + '/read.json', 'w'))`

test('PyYAML gets back what we wrote', async () => {
  const values = fc.sample(fc.oneof(awkwardText, awkwardData), { seed: 1, numRuns: 3000 })
  const folder = folderOf({ 'texts.json': values.map((value) => encode(yaml(), value)) })
  expect(await run('python3', ['-c', READ_ALL, folder])).toMatchObject({ code: 0 })
  expect(JSON.parse(readFileSync(join(folder, 'read.json'), 'utf8'))).toEqual(values)
})
