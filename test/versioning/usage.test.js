import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics'
import { compatibleWith } from 'compatible-with/node'
import { expect, test, vi } from 'vitest'
import { UsageTable } from '../../src/versioning/usage.js'
import { serveListener, twin } from '../support/http.js'
import { acme } from '../support/policies.js'

const serve = (policy) => serveListener(compatibleWith(policy, () => ({})))

test('endless clients are folded, totals stay exact, and an old client is not pushed out', () => {
  const table = new UsageTable(3)
  table.record(7, 'GET /a', 'old')
  for (let index = 0; index < 100; index++) {
    table.record(8, `GET /${index % 10}`, `client ${index}`)
    table.record(8, 'GET /a', 'regular')
  }
  const entries = table.entries()
  expect(entries.length).toBeLessThanOrEqual(8)
  expect(entries.reduce((sum, { count }) => sum + count, 0)).toBe(201)
  expect(entries.slice(0, 2)).toMatchObject([
    { client: 'old', count: 1 },
    { client: 'regular', count: 100 },
  ])
})

test('the client can be named another way, and is not asked for while usage is off', async () => {
  const client = vi.fn((request) => request.header('X-Team'))
  const [off, on] = [acme({ client }), acme({ client, usage: true })]
  await (await serve(off)).send('/')
  expect([off.usage(), client.mock.calls]).toEqual([[], []])
  await (await serve(on)).send('/books/1', { headers: { 'x-team': 'x'.repeat(500) } })
  expect(on.usage()).toMatchObject([{ route: 'GET (unknown)', client: `${'x'.repeat(125)}...` }])
})

test('counts and refusals go to an OpenTelemetry meter, without the client', async () => {
  const exporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE)
  const provider = new MeterProvider({ readers: [new PeriodicExportingMetricReader({ exporter })] })
  const api = await serve(
    acme({ meter: provider.getMeter('test'), mode: { not_acceptable: 'report' } }).with({
      pattern: '/books',
    }),
  )
  for (const accept of [twin(7), twin(7), twin(6), 'text/html'])
    await api.send('/', { headers: { accept, 'user-agent': 'a' } })
  await provider.forceFlush()

  const { metrics } = exporter.getMetrics()[0].scopeMetrics[0]
  const points = metrics.flatMap(({ descriptor, dataPoints }) =>
    dataPoints.map(({ attributes, value }) => [descriptor.name, attributes, value]),
  )
  await provider.shutdown()
  expect(points).toEqual([
    ['compatible_with.requests', { version: 7, route: 'GET /books' }, 2],
    ['compatible_with.requests', { version: 8, route: 'GET /books' }, 1],
    ['compatible_with.refusals', { code: 'version_unsupported', mode: 'enforce' }, 1],
    ['compatible_with.refusals', { code: 'not_acceptable', mode: 'report' }, 1],
  ])
})
