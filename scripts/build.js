// Builds dist/: ES modules for Node and bundlers, and dist/cjs/ for loaders that can only require, such as Jest.
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, posix, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build, transform } from 'esbuild'

const INLINED = 'codecs/peer-inlined.js'
// Only Node itself runs these, and it always takes the ES modules.
const ONLY_ESM = /^cli\/|^codecs\/peer\.|\/routers-of-node\./
// Declarations that are written by hand, which tsc does not copy.
const DECLARED = 'adapters/shared/compiler'

const pathOf = (specifier) => fileURLToPath(import.meta.resolve(specifier))
const read = (...path) => readFileSync(join(...path), 'utf8')
const { imports } = JSON.parse(read('package.json'))

function compile() {
  const { status } = spawnSync(process.execPath, [pathOf('typescript/bin/tsc')], { stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}

function inlineCborg() {
  const folder = dirname(pathOf('cborg'))
  const { version } = JSON.parse(read(folder, 'package.json'))
  const outfile = join('dist', INLINED)
  return build({
    entryPoints: [outfile],
    outfile,
    allowOverwrite: true,
    bundle: true,
    format: 'esm',
    preserveSymlinks: true,
    banner: { js: `/*! Contains cborg ${version}.\n\n${read(folder, 'LICENSE')}*/` },
  })
}

async function toCommonJs(file) {
  const source = read('dist', file)
  if (file.endsWith('.d.ts')) return source
  const pathTo = (name) =>
    `./${posix.relative(posix.join('dist', posix.dirname(file)), imports[name].default)}`
  const resolved = source.replace(/(?<=from ')#[\w-]+/g, pathTo)
  const { code, warnings } = await transform(resolved, {
    format: 'cjs',
    // With this name, a default import means what it means in Node.
    sourcefile: 'module.mjs',
    supported: { 'dynamic-import': false },
  })
  if (warnings.length > 0) throw new Error(`${file} cannot be CommonJS: ${warnings[0].text}`)
  return code
}

function writeCommonJs(file, text) {
  const path = join('dist/cjs', file)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text)
}

rmSync('dist', { recursive: true, force: true })
compile()
await inlineCborg()
const files = readdirSync('dist', { recursive: true })
  .map((file) => file.replaceAll(sep, '/'))
  .filter((file) => /\.(js|ts)$/.test(file) && !ONLY_ESM.test(file))
await Promise.all(files.map(async (file) => writeCommonJs(file, await toCommonJs(file))))
writeCommonJs('package.json', JSON.stringify({ type: 'commonjs', sideEffects: false }))
for (const folder of ['dist', 'dist/cjs'])
  cpSync(join('src', DECLARED), join(folder, DECLARED), { recursive: true })
