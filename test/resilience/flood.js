// Sends endless distinct input through the built library, and prints the heap in MiB after each fifth of it.
import { createExchange, createPolicy, migrateFields } from 'compatible-with'

const [count, headerLength, clientLength, routeCount] = process.argv.slice(2).map(Number)
const migrate = { 7: migrateFields({ renamed: { name: 'title' }, query: { renamed: { count: 'size' } } }) }
const keys = Array.from({ length: routeCount }, (_, index) => `GET /${index}/{id}`)
const policy = createPolicy({
  vendor: 'acme',
  version: 8,
  usage: true,
  deprecated: true,
  mode: 'report',
  logger: { warn() {} },
  routes: routeCount > 0 ? Object.fromEntries([...keys, '/*'].map((key) => [key, { migrate }])) : undefined,
})
const fresh = (text, length) => Buffer.from(text.padEnd(length, 'x')).toString()
const heaps = []

for (let serial = 1; serial <= count; serial++) {
  const headers = {
    accept: fresh(
      `application/vnd.acme+json; compatible-with=${6 + (serial % 3)}, a/${serial}`,
      headerLength,
    ),
    'user-agent': fresh(`client ${serial}`, clientLength),
  }
  const url = routeCount > 0 ? `/${serial % routeCount}/${serial}?count=${serial}&k${serial}` : `/${serial}`
  const request = { method: 'GET', url, header: (name) => headers[name], hasBody: () => false }
  const exchange = createExchange(policy, request)
  exchange.admit()
  if (routeCount > 0) exchange.encode({ title: serial, [`k${serial}`]: 1 })
  exchange.responseHeaders()
  policy.negotiate({ contentType: fresh(`application/json; a=${serial}`, headerLength), hasBody: true })
  if (serial % (count / 5) > 0) continue
  globalThis.gc()
  heaps.push(process.memoryUsage().heapUsed / 2 ** 20)
}

const counted = policy.usage().reduce((sum, entry) => sum + entry.count, 0)
console.log(JSON.stringify({ heaps, counted }))
