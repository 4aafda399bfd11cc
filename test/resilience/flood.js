// Sends endless distinct input through the built library, and prints the heap in MiB after each fifth of it.
import { createExchange, createPolicy } from 'compatible-with'

const [count, headerLength, clientLength] = process.argv.slice(2).map(Number)
const policy = createPolicy({
  vendor: 'acme',
  version: 8,
  usage: true,
  deprecated: true,
  mode: 'report',
  logger: { warn() {} },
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
  const request = { method: 'GET', url: `/${serial}`, header: (name) => headers[name], hasBody: () => false }
  const exchange = createExchange(policy, request)
  exchange.admit()
  exchange.responseHeaders()
  policy.negotiate({ contentType: fresh(`application/json; a=${serial}`, headerLength), hasBody: true })
  if (serial % (count / 5) > 0) continue
  globalThis.gc()
  heaps.push(process.memoryUsage().heapUsed / 2 ** 20)
}

const counted = policy.usage().reduce((sum, entry) => sum + entry.count, 0)
console.log(JSON.stringify({ heaps, counted }))
