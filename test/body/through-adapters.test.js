import { migrateFields } from 'compatible-with'
import { csv, yaml } from 'compatible-with/codecs'
import { expect, test } from 'vitest'
import { ADAPTERS, post } from '../support/adapters.js'
import { twin } from '../support/http.js'
import { acme } from '../support/policies.js'

const [ID, AMOUNT] = ['1726275868403174266', '1234567890123456.78']
const BODIES = {
  json: `{"name":${ID},"amount":${AMOUNT}}`,
  yaml: `name: ${ID}\namount: ${AMOUNT}\n`,
  csv: `name,amount\r\n${ID},${AMOUNT}\r\n`,
}

const policy = acme({
  numbers: 'exact',
  consumes: ['application/json', 'application/yaml'],
  produces: ['application/json', 'application/yaml', 'text/csv'],
  codecs: [yaml(), csv()],
  migrate: { 7: migrateFields({ renamed: { name: 'title' } }) },
})

test.each(ADAPTERS)('$name keeps numbers exact in each major and between formats', async ({ serve }) => {
  const api = await serve(policy, [post('/', ({ body }) => ({ value: body }))])
  for (const version of [7, 8]) {
    for (const from of ['json', 'yaml']) {
      for (const [to, expected] of Object.entries(BODIES)) {
        const accept = twin(version, to).replace('application/vnd.acme+csv', 'text/vnd.acme+csv')
        const headers = { accept, 'content-type': twin(version, from) }
        const { text } = await api.send('/', { headers, body: BODIES[from] })
        expect(text, `${from} to ${to} at ${version}`).toBe(expected)
      }
    }
  }
})
