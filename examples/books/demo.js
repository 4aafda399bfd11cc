import { once } from 'node:events'
import { createServer } from 'node:http'
import { createApp } from './app.js'
import { showProof } from './demo-proof.js'
import { sign } from './signature.js'

const asks = (major) => `application/vnd.acme+json; compatible-with=${major}`
const post = (body, type, accept) => ({
  method: 'POST',
  headers: { 'Content-Type': type, ...(accept && { Accept: accept }) },
  body: JSON.stringify(body),
})
const accepting = (type) => ({ headers: { Accept: type } })
const loan = post({ book: 1, status: 'lent' }, asks(7), asks(7))
const signed = (request) => ({
  ...request,
  headers: { ...request.headers, 'X-Signature': sign(request.body) },
})

const STEPS = [
  ['Plain JSON gets the current major', '/books', post({ title: 'Emma' }, 'application/json')],
  ['Version 8, by name', '/books', accepting(asks(8))],
  ['Version 7 of the list', '/books', accepting(asks(7))],
  ['Version 7 of a renamed field', '/books', post({ name: 'Dune' }, asks(7), asks(7))],
  ['Version 7 of a removed route', '/count', accepting(asks(7))],
  ['Version 8 of the removed route', '/count', accepting(asks(8))],
  ['Another format', '/books/1', accepting('application/yaml')],
  ['A version mismatch', '/books', post({ name: 'Dune' }, asks(7), asks(8))],
  ['A version that is too old', '/books', accepting(asks(6))],
  ["curl's default form type", '/books', post({ title: 'Emma' }, 'application/x-www-form-urlencoded')],
  ['A misspelled parameter', '/books?auther=Austen', {}],
  [
    "The error of the app's validator, in the shape and names of 7",
    '/books',
    post({ name: 1984 }, asks(7), asks(7)),
  ],
  ['An unsigned webhook call', '/webhooks/loans', loan],
  ['A signed one, in version 7', '/webhooks/loans', signed(loan)],
  ['Version 7 of a renamed parameter and its value', '/books?state=lent', accepting(asks(7))],
  [
    'Version 7 of GET /search, which has moved and got an envelope',
    '/authors/Octavia%20Butler/books',
    accepting(asks(7)),
  ],
]

function print(mark, firstLine, headers, body = '') {
  const lines = [firstLine, ...headers.map((header) => header.join(': ')), ...body.split('\n')]
  for (const line of lines.filter(Boolean)) console.log(`${mark} ${line}`)
}

const server = createServer(createApp()).listen(0, '127.0.0.1')
await once(server, 'listening')

for (const [title, path, request] of STEPS) {
  const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, request)
  const shown = [...response.headers].filter(([name]) => ['content-type', 'warning'].includes(name))
  console.log(`\n# ${title}`)
  print('>', `${request.method ?? 'GET'} ${path}`, Object.entries(request.headers ?? {}), request.body)
  print('<', `${response.status} ${response.statusText}`, shown, await response.text())
}

server.close()
server.closeAllConnections()

await showProof()
