import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createPolicy } from 'compatible-with'
import { loadSpec, withSpec } from 'compatible-with/spec'
import { open } from './hook.js'
import { calls, fresh, interleave, report } from './measure.js'

function specWith(routes) {
  const folder = mkdtempSync(join(tmpdir(), 'compatible-with-'))
  for (let at = 0; at < routes; at++) {
    const url = { paths: [{ path: `/{index}/_api${at}/{id}`, methods: ['GET'] }] }
    const api = { stability: 'stable', url, params: { size: { type: 'int' }, routing: { type: 'string' } } }
    writeFileSync(join(folder, `api${at}.json`), JSON.stringify({ [`api${at}`]: api }))
  }
  const spec = loadSpec(folder)
  rmSync(folder, { recursive: true })
  return spec
}

function contender(routes) {
  const policy = withSpec(createPolicy({ vendor: 'acme', version: 8 }), specWith(routes))
  function serve(request) {
    const exchange = open(policy, request)
    exchange.admit()
    return exchange.responseHeaders() && exchange.negotiation.query.size
  }
  return calls(serve, (at) => ({
    url: fresh(`/books/_api${at % routes}/${at}?size=10`),
    headers: { accept: fresh('application/json') },
  }))
}

const figures = await interleave(
  { '500 routes': contender(500), '50 routes': contender(50) },
  { rounds: 31, warmUp: 5 },
)
report('A spec-driven request, spread over all routes', figures, { '50 routes': 0.67 })
