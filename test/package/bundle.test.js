import { join } from 'node:path'
import { createContext, runInContext } from 'node:vm'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { folderOf, writeFiles } from '../support/files.js'
import { asVersion } from '../support/http.js'
import { manifest, succeed, useProject } from './projects.js'

const ON_TOP = /dist\/(spec|openapi|testing|cli)\//
const OURS = 'node_modules/compatible-with/dist'

// No optional peer is installed, and no framework.
const project = useProject(['webpack@5', 'webpack-cli@6'])

// A neutral platform has no built-in modules, so an import of one fails the build.
async function bundle(contents, options) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: project.cwd },
    absWorkingDir: project.cwd,
    bundle: true,
    platform: 'neutral',
    mainFields: ['module', 'main'],
    format: 'iife',
    globalName: 'bundled',
    metafile: true,
    write: false,
    ...options,
  })
  const [{ inputs }] = Object.values(metafile.outputs)
  return { code: outputFiles[0].text, loaded: Object.keys(metafile.inputs), kept: Object.keys(inputs) }
}

const matching = (paths, pattern) => paths.filter((path) => pattern.test(path))

test.each(['', '/fetch', '/hono', '/client', '/codecs'])(
  'compatible-with%s bundles without Node, a document loader or the runner',
  async (subpath) => {
    const external = subpath === '/hono' ? ['hono/*'] : []
    const { loaded } = await bundle(`export * from 'compatible-with${subpath}'`, { external })
    expect(loaded.filter((path) => path.startsWith(OURS))).not.toEqual([])
    expect(matching(loaded, ON_TOP)).toEqual([])
    if (subpath !== '/codecs') expect(matching(loaded, /js-yaml/)).toEqual([])
  },
)

test.each(['node', 'express', 'fastify', 'koa', 'nestjs'])(
  'compatible-with/%s loads no other framework, document loader or runner',
  async (name) => {
    const external = name === 'nestjs' ? ['node:*', '@nestjs/*'] : ['node:*']
    const { loaded } = await bundle(`export * from 'compatible-with/${name}'`, { external })
    expect(loaded).toContain(`${OURS}/adapters/${name}/index.js`)
    expect([...matching(loaded, ON_TOP), ...matching(loaded, /js-yaml/)]).toEqual([])
  },
)

test('a bundle has the codecs that it imports, and no other', async () => {
  const codecsIn = async (name) => {
    const { kept } = await bundle(`export { ${name} } from 'compatible-with/codecs'`)
    return ['js-yaml', 'peer-inlined', 'smile'].filter((part) => kept.some((path) => path.includes(part)))
  }
  expect(await Promise.all(['yaml', 'cbor', 'smile', 'csv'].map(codecsIn))).toEqual([
    ['js-yaml'],
    ['peer-inlined'],
    ['smile'],
    [],
  ])
})

test('an Express app gains under 95 kB of our own code, minified and gzipped', async () => {
  const app =
    "export { createPolicy, migrateFields } from 'compatible-with'; export * from 'compatible-with/express'"
  const { code } = await bundle(app, {
    platform: 'node',
    minify: true,
    external: Object.keys(manifest.dependencies),
  })
  expect(gzipSync(code).length).toBeLessThan(95_000)
})

test('a bundle serves a request with only the globals of the web', async () => {
  const { code } = await bundle(`
    import { createPolicy } from 'compatible-with'
    import { compatibleWith } from 'compatible-with/fetch'
    export default compatibleWith(createPolicy({ vendor: 'acme', version: '8.4.0' }), (_, { body }) => body)`)
  const web = {
    Request,
    Response,
    Headers,
    Blob,
    ReadableStream,
    TransformStream,
    TextDecoder,
    TextEncoder,
    Uint8Array,
    URL,
    crypto,
    console,
    // Like some workers, it has no brotli.
    DecompressionStream: class extends DecompressionStream {
      constructor(format) {
        super(format === 'brotli' ? 'none' : format)
      }
    },
  }
  const handler = runInContext(`${code}; bundled.default`, createContext(web))
  const response = await handler(
    new Request('http://localhost/', { method: 'POST', headers: asVersion(7), body: '[1]' }),
  )
  expect(await response.json()).toEqual([1])

  const headers = { ...asVersion(7), 'content-encoding': 'br' }
  const refused = await handler(
    new Request('http://localhost/', { method: 'POST', headers, body: brotliCompressSync('[1]') }),
  )
  expect([refused.status, refused.headers.get('accept-encoding')]).toEqual([415, 'gzip, deflate'])
})

describe('a bundle for Node runs where there is no node_modules', () => {
  // The policy comes by import and the adapter by require, which works only with one copy of the library.
  const app = `
    import { createPolicy } from 'compatible-with'
    import { cbor, yaml } from 'compatible-with/codecs'
    const { compatibleWith } = require('compatible-with/fetch')
    const formats = { consumes: ['application/cbor'], produces: ['application/yaml'], codecs: [cbor(), yaml()] }
    const handler = compatibleWith(createPolicy({ vendor: 'acme', version: 8, ...formats }), (_, { body }) => body)
    const init = { method: 'POST', headers: { 'content-type': 'application/cbor' }, body: new Uint8Array([0x81, 7]) }
    handler(new Request('http://localhost/', init)).then((response) => response.text()).then(console.log)`
  const expectToRun = async (cwd, file) =>
    expect(await succeed(process.execPath, [file], { cwd })).toBe('- 7\n\n')

  test.each([
    ['cjs', 'app.cjs'],
    ['esm', 'app.mjs'],
  ])('from esbuild, as %s', async (format, file) => {
    const { code } = await bundle(app, { platform: 'node', mainFields: undefined, format })
    await expectToRun(folderOf({ [file]: code }), file)
  })

  test('from webpack', async () => {
    const folder = folderOf()
    writeFiles(project.cwd, { 'app.js': app })
    const flags = ['--mode', 'production', '--target', 'node', '--fail-on-warnings', '--output-path', folder]
    await succeed(join(project.cwd, 'node_modules/.bin/webpack'), ['./app.js', ...flags], project)
    await expectToRun(folder, 'main.js')
  })
})
