import { text } from 'node:stream/consumers'
import { runTests } from 'compatible-with/testing'
import { folderOf } from './files.js'
import { serveListener } from './http.js'

/**
 * A server that answers with the body that it was sent, and keeps each request in `seen`.
 * The query parameters `status`, `warn` and `type` shape the answer.
 */
export async function mirror(version = '8.4.0') {
  const seen = []
  const server = await serveListener(async (req, res) => {
    const { pathname, searchParams: query } = new URL(req.url, 'http://localhost')
    const body = await text(req)
    const { accept, 'content-type': type, authorization } = req.headers
    if (pathname === '/hang') return
    if (pathname !== '/') seen.push({ line: `${req.method} ${req.url}`, accept, type, authorization, body })
    res.writeHead(Number(query.get('status') ?? 200), {
      'content-type': query.get('type') ?? 'application/json',
      warning: query.getAll('warn').map((warning) => `299 mirror-1 ${JSON.stringify(warning)}`),
    })
    res.end(pathname === '/' ? JSON.stringify({ version: { number: version } }) : body)
  })
  return { ...server, seen, lines: () => seen.map(({ line }) => line) }
}

/** Runs one file, and returns the report with the server that it ran against. */
export async function runFile(content, options) {
  const server = await mirror()
  return { server, ...(await runTests(folderOf({ 'a.yml': content }), { url: server.url, ...options })) }
}

export const sectionOf = (steps, name = 'Section') =>
  `${name}:\n${steps.map((step) => `  - ${step}\n`).join('')}`

/** Runs one section, and returns its result with the server. */
export async function runSteps(steps, options) {
  const { server, results } = await runFile(sectionOf(steps), options)
  return { server, ...results[0] }
}

export const raw = (args = '', modifiers = '') =>
  `do: { raw: { method: POST, path: /x, ${args} }, ${modifiers} }`
