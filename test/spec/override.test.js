import { compatibleWith } from 'compatible-with/node'
import { withSpec } from 'compatible-with/spec'
import { expect, test } from 'vitest'
import { serveListener, twin } from '../support/http.js'
import { acme } from '../support/policies.js'
import { api, specOf } from '../support/specs.js'

const params = { expand: { type: 'enum', options: ['open', 'closed'] }, total: { type: 'boolean' } }
const apis = { search: api('GET /search', { params }), count: api('GET /count', { params }) }

test('a parameter is overridden for every API or for one, in both majors', async () => {
  const spec = specOf({ ...apis, ping: api('GET /ping') })
  const policy = withSpec(acme(), spec, {
    previous: specOf({ old: api('GET /old', { params }) }),
    params: {
      'count expand': { options: [] },
      expand: { type: 'list' },
      'search total': { type: 'boolean|long' },
      'ping n': { type: 'int' },
    },
  })
  const { send } = await serveListener(compatibleWith(policy, (_req, _res, { query }) => query))
  expect((await send('/search?expand=open,closed&total=4')).json).toEqual({
    expand: ['open', 'closed'],
    total: 4,
  })
  expect((await send('/count?expand=any,other')).json).toEqual({ expand: ['any', 'other'] })
  expect((await send('/ping?n=1')).json).toEqual({ n: 1 })
  expect((await send('/old?expand=open,closed', { headers: { accept: twin(7) } })).status).toBe(200)
  for (const path of ['/search?expand=any', '/count?total=4', '/ping?expand=open'])
    expect((await send(path)).status, path).toBe(400)
  expect(spec.apis.get('search').params.get('total').types).toEqual(['boolean'])
})

test.each([
  [{ expnad: {} }, '[params.expnad] names no parameter of the spec (did you mean [expand]?)'],
  [{ 'serch total': {} }, 'names no API of the spec (did you mean [search]?)'],
  [{ total: { type: 'bool' } }, '[params.total.type] must be one or more of'],
  [{ total: { types: [] } }, '[params.total.types] is unknown'],
  [['total'], '[params] must be an object'],
])('%j is refused', (overrides, message) => {
  expect(() => withSpec(acme(), specOf(apis), { params: overrides })).toThrow(message)
})
