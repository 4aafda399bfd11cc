import { spawn } from 'node:child_process'
import { cpSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { beforeAll, describe, expect, test } from 'vitest'
import { expectExampleAnswers } from '../support/examples.js'
import { writeFiles } from '../support/files.js'
import { JSON_BODY, twin } from '../support/http.js'
import { useProject } from './projects.js'

const project = useProject(['deno@2.9.6', 'bun@1.5.0', 'workerd@1.20261211.1', 'hono', 'cborg'])

/** Each runtime's program comes in a package for this platform, so no install script has to run. */
function programIn(scope, file) {
  const folder = join(project.cwd, 'node_modules', scope)
  return join(
    folder,
    readdirSync(folder).find((name) => !name.includes('musl')),
    file,
  )
}

const COMMANDS = {
  Deno: () => [
    programIn('@deno', 'deno'),
    'run',
    '--cached-only',
    '--no-prompt',
    '--allow-net=127.0.0.1',
    'deno.js',
  ],
  Bun: () => [programIn('@oven', 'bin/bun'), '--no-install', 'bun.js'],
  workerd: () => [programIn('@cloudflare', 'bin/workerd'), 'serve', 'workerd.capnp', '--control-fd', '1'],
}

beforeAll(async () => {
  const { cwd } = project
  cpSync('test/package/runtimes', cwd, { recursive: true })
  writeFiles(cwd, { 'package.json': { type: 'module', dependencies: { 'compatible-with': '*', hono: '*' } } })
  // The conditions are those of Cloudflare's own bundling.
  const conditions = ['workerd', 'worker', 'browser']
  await build({
    absWorkingDir: cwd,
    entryPoints: ['worker.js'],
    outfile: 'bundle.js',
    bundle: true,
    format: 'esm',
    conditions,
  })
})

function start([command, ...args]) {
  const { cwd } = project
  const quiet = { DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1', BUN_ENABLE_CRASH_REPORTING: '0' }
  const child = spawn(command, args, { cwd, env: { ...quiet, HOME: cwd, DENO_DIR: join(cwd, 'cache') } })
  return new Promise((resolve, reject) => {
    let output = ''
    function read(chunk) {
      output += chunk
      const [, port] = /"port":(\d+)\D/.exec(output) ?? []
      if (port) resolve({ url: `http://127.0.0.1:${port}`, stop: () => void child.kill('SIGKILL') })
    }
    child.stdout.on('data', read)
    child.stderr.on('data', read)
    child.on('error', reject).on('close', () => reject(new Error(`${command} ended:\n${output}`)))
  })
}

describe.each(Object.keys(COMMANDS))('%s', (runtime) => {
  let server
  beforeAll(async () => {
    server = await start(COMMANDS[runtime]())
    return server.stop
  })

  describe.each(['fetch', 'hono'])('%s', (adapter) => {
    const post = (path, headers, body) =>
      fetch(`${server.url}/${adapter}${path}`, { method: 'POST', headers, body, duplex: 'half' })
    const compressed = (coding, body) => post('/books', { ...JSON_BODY, 'content-encoding': coding }, body)

    test('negotiates, migrates and refuses', () => expectExampleAnswers(`${server.url}/${adapter}`))

    test.each(['yaml', 'cbor', 'smile'])('writes and reads %s', async (format) => {
      const type = `application/${format}`
      const written = await post('/books', { ...JSON_BODY, accept: type }, '{"title":"Émile","rating":4.5}')
      expect(written.headers.get('content-type')).toContain(type)
      const read = await post(
        '/books',
        { 'content-type': type, accept: 'application/json' },
        await written.arrayBuffer(),
      )
      expect(await read.json()).toEqual({ id: 1, title: 'Émile', rating: 4.5 })
    })

    test('a POST keeps what the runtime knows of it, and its body', async () => {
      const response = await post('/peer', { ...JSON_BODY, 'cf-blob': '{"address":"127.0.0.1"}' }, '{"a":1}')
      expect(await response.json()).toEqual({ peer: '127.0.0.1', text: '{"a":1}' })
    })

    test('moves a request, and converts a long list as it streams', async () => {
      const response = await fetch(`${server.url}/moved/${adapter}/find?q=a`, {
        headers: { accept: twin(7) },
      })
      const found = await response.json()
      expect([found.length, found.at(-1)]).toEqual([100_000, { name: 'POST {"text":"a"}' }])
    })

    test('reads a body that comes in chunks', async () => {
      const response = await post('/books', JSON_BODY, new Blob(['{"a":', '1}']).stream())
      expect(await response.json()).toEqual({ id: 1, a: 1 })
    })

    test.each([
      ['gzip', gzipSync],
      ['deflate', deflateSync],
      ['br', brotliCompressSync],
    ])('inflates %s, up to the limit', async (coding, compress) => {
      expect(await (await compressed(coding, compress('{"a":1}'))).json()).toEqual({ id: 1, a: 1 })
      expect((await compressed(coding, compress(`"${'a'.repeat(1e6)}"`))).status).toBe(413)
      expect((await compressed(coding, '{"a":1}')).status).toBe(400)
    })
  })
})
