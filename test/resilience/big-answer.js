// Serves one answer of about 100 MB to an old client, and prints its status and the process's peak memory.
import { once } from 'node:events'
import http from 'node:http'
import { pipeline, Readable } from 'node:stream'
import { createPolicy } from 'compatible-with'
import { inFrontOf } from 'compatible-with/node'

const SHAPES = {
  list: ['[', ']', 'Book'],
  envelope: ['{"data":[', ']}', { wrapped: 'data', schema: 'Book' }],
  page: ['{"next":null,"items":[', ']}', { holds: { items: 'Book' } }],
  function: ['[', ']', { converted: { response: (books) => books } }],
}
const [opening, closing, response] = SHAPES[process.argv[2]]
const block = Buffer.from('{"id":12345,"title":"Emma","author":{"id":1}},'.repeat(1000))

function* rows() {
  yield opening
  for (let size = 0; size < 1e8; size += block.length) yield block
  yield `{}${closing}`
}

const errors = []
const policy = createPolicy({
  vendor: 'acme',
  version: 8,
  logger: { warn() {}, error: ({ err }) => errors.push(err.message) },
  changes: {
    7: { schemas: { Book: { renamed: { name: 'title' } } }, operations: { 'GET /': { response } } },
  },
})
const app = (_req, res) =>
  pipeline(Readable.from(rows()), res.setHeader('content-type', 'application/json'), () => {})
const server = http.createServer(inFrontOf(policy, app))
await once(server.listen(0, '127.0.0.1'), 'listening')

const before = process.memoryUsage.rss()
const headers = { accept: 'application/vnd.acme+json; compatible-with=7' }
const [answer] = await once(
  http.get({ host: '127.0.0.1', port: server.address().port, headers, agent: false }),
  'response',
)
let start
for await (const chunk of answer) start ??= String(chunk.subarray(0, 60))
const megabytes = Math.round((process.resourceUsage().maxRSS * 1024 - before) / 1e6)
console.log(JSON.stringify({ status: answer.statusCode, start, errors, megabytes }))
server.close()
