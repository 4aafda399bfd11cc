import { json } from 'node:stream/consumers'
import { getRequestListener } from '@hono/node-server'
import { NextRequest } from 'next/server.js'
import typescript from 'typescript'
import { expect, onTestFinished, test, vi } from 'vitest'
import { JSON_BODY, serveListener } from '../support/http.js'
import { commandsIn, playCurl } from './console.js'
import { blocksIn, blocksOf, importBlock, sectionsIn } from './pages.js'

const PAGE = 'docs/recipes.md'
const urlOf = async (listener) => (await serveListener(listener)).url

/** A recipe for a kind of change has only a declaration and routes. The page's opening has the rest. */
async function serveInExpress(code) {
  const { default: listener } = await importBlock(`
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/express'
import express from 'express'
const app = express.Router()
${code}
const policy = ${blocksIn(PAGE, 'js')[0]}
export default express().use(compatibleWith(policy), express.json(), app)`)
  return urlOf(listener)
}

const STACKS = {
  zod: async (code) => urlOf((await importBlock(code)).default),

  async NestJS(code) {
    const compilerOptions = { target: 'es2022', experimentalDecorators: true, emitDecoratorMetadata: true }
    const { default: app } = await importBlock(
      typescript.transpile(code, compilerOptions).replace(/;$/gm, ''),
    )
    onTestFinished(() => app.close())
    await app.listen(0, '127.0.0.1')
    return app.getUrl()
  },

  async 'Next.js'(code) {
    const handlers = await importBlock(code)
    function route({ url, method, headers, body }) {
      const request = new NextRequest(url, { method, headers: [...headers], body, duplex: 'half' })
      return handlers[method](request, { params: Promise.resolve({ id: url.split('/').at(-1) }) })
    }
    return urlOf(getRequestListener(route, { overrideGlobalObjects: false }))
  },

  async hapi(code) {
    const { server } = await importBlock(code.replace('port: 3000', "host: '127.0.0.1'"))
    onTestFinished(() => server.stop())
    await server.start()
    const injected = (headers) =>
      server.inject({ method: 'POST', url: '/add-book', payload: '{"name":"Emma"}', headers })
    expect((await injected(JSON_BODY)).payload).toBe('{"saved":"Emma"}')
    expect((await injected({ 'content-type': 'text/plain' })).statusCode).toBe(415)
    return server.info.uri
  },

  async 'A gateway'(code) {
    const upstream = await urlOf(async (req, res) => {
      const { title } = await json(req)
      res.writeHead(200, JSON_BODY).end(JSON.stringify({ id: 1, title }))
    })
    vi.stubEnv('UPSTREAM', upstream)
    const { default: server } = await importBlock(code)
    return urlOf((req, res) => server.emit('request', req, res))
  },
}

test.each(Object.entries(sectionsIn(PAGE)))('the recipe "%s" gives what it shows', async (title, text) => {
  const [program, session] = blocksOf(text)
  const url = await (STACKS[title] ?? serveInExpress)(program.code)
  const commands = commandsIn(session.code)
  expect(commands).not.toEqual([])
  for (const command of commands) await playCurl(command, url)
})
