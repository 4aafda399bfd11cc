import { createContext, runInContext } from 'node:vm'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { asVersion } from '../support/http.js'

const ON_TOP = /dist\/(spec|testing|cli)\/|js-yaml|rou3/

// A neutral platform has no built-in modules, so an import of one fails the build.
async function bundle(contents, external) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    external,
    platform: 'neutral',
    mainFields: ['module', 'main'],
    format: 'iife',
    globalName: 'bundled',
    metafile: true,
    write: false,
  })
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) }
}

test.each(['', '/fetch', '/hono'])(
  'compatible-with%s bundles without Node, the spec loader or the runner',
  async (subpath) => {
    const { inputs } = await bundle(`export * from 'compatible-with${subpath}'`)
    expect(inputs).toContain('dist/policy/policy.js')
    expect(inputs.filter((path) => ON_TOP.test(path))).toEqual([])
  },
)

test.each(['node', 'express', 'fastify', 'koa'])(
  'compatible-with/%s loads no framework, spec loader or runner',
  async (name) => {
    const { inputs } = await bundle(`export * from 'compatible-with/${name}'`, ['node:*'])
    expect(inputs).toContain(`dist/adapters/${name}/index.js`)
    expect(inputs.filter((path) => ON_TOP.test(path) || path.includes(`node_modules/${name}/`))).toEqual([])
  },
)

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
    TextDecoder,
    TextEncoder,
    Uint8Array,
    console,
  }
  const handler = runInContext(`${code}; bundled.default`, createContext(web))
  const response = await handler(
    new Request('http://localhost/', { method: 'POST', headers: asVersion(7), body: '[1]' }),
  )
  expect(await response.json()).toEqual([1])
})
