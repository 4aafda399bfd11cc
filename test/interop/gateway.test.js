import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { expectExampleAnswers } from '../support/examples.js'
import { asVersion } from '../support/http.js'
import { startNode } from '../support/processes.js'

// Version 8 alone. It reads exactly Content-Length bytes, and takes nothing but plain JSON.
const PYTHON_SERVER = `
import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

class Books(BaseHTTPRequestHandler):
    def do_POST(self):
        book = json.loads(self.rfile.read(int(self.headers['Content-Length'])))
        if self.headers.get_content_type() != 'application/json':
            return self.answer(415, {'error': 'Send plain JSON.'})
        if 'title' not in book:
            return self.answer(422, {'error': 'A book needs a title.'})
        self.answer(200, {'id': 1, **book})

    def answer(self, status, value):
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header('Content-Type', 'application/json')
        self.send_header('Content-Length', str(len(body)))
        self.end_headers()
        self.wfile.write(body)

server = ThreadingHTTPServer(('127.0.0.1', 0), Books)
print(server.server_port, flush=True)
server.serve_forever()`

let gateway

beforeEach(async () => {
  const python = spawn('python3', ['-c', PYTHON_SERVER], { stdio: ['ignore', 'pipe', 'ignore'] })
  onTestFinished(() => python.kill())
  const [port] = await once(python.stdout, 'data')
  vi.stubEnv('UPSTREAM', `http://127.0.0.1:${Number(port)}`)
  gateway = await startNode('examples/frameworks/gateway.js')
})

const postInVersion7 = (body) => fetch(`${gateway}/books`, { method: 'POST', headers: asVersion(7), body })

test('the gateway serves both majors from a Python server', () => expectExampleAnswers(gateway))

test('text and long numbers reach the server and come back whole', async () => {
  const text = await (await postInVersion7('{"name":"Émile 📚","isbn":9007199254740993}')).text()
  expect(JSON.parse(text).name).toBe('Émile 📚')
  expect(text).toContain('9007199254740993')
})

test("the server's own error reaches an old client", async () => {
  const response = await postInVersion7('{}')
  expect([response.status, await response.json()]).toEqual([422, { error: 'A book needs a title.' }])
})
