import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { describe, test } from 'vitest'
import { serveListener } from '../support/http.js'
import { GUARDED_APPS } from './frameworks/guarded-apps.js'
import { CALLS, OVER_1_KB, OVER_1_MB, UNSIGNED } from './harness/calls.js'
import { breaches, expectNone } from './harness/laws.js'

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url))

async function loadMinified(file) {
  const { outputFiles } = await build({
    entryPoints: [pathOf(file)],
    alias: {
      'compatible-with': pathOf('../../src/index.ts'),
      'compatible-with/codecs': pathOf('../../src/codecs/index.ts'),
      'compatible-with/express': pathOf('../../src/adapters/express/index.ts'),
      'compatible-with/koa': pathOf('../../src/adapters/koa/index.ts'),
    },
    define: { 'import.meta.url': JSON.stringify(new URL('../support/policies.js', import.meta.url).href) },
    external: ['#cborg'],
    bundle: true,
    minify: true,
    platform: 'node',
    write: false,
    logLevel: 'error',
  })
  const module = { exports: {} }
  const require = createRequire(import.meta.url)
  new Function('module', 'require', outputFiles[0].text)(module, (name) =>
    name === '#cborg' ? {} : require(name),
  )
  return module.exports
}

const BUILDS = {
  'as it is written': GUARDED_APPS,
  minified: (await loadMinified('frameworks/guarded-apps.js')).GUARDED_APPS,
}

describe.each(Object.keys(BUILDS))('an app that is %s', (kind) => {
  test.each(Object.keys(GUARDED_APPS))('keeps every check: %s', async (name) => {
    const check = async (limit, calls) => {
      const [twin, mounted] = await Promise.all(
        [false, true].map((has) => serveListener(BUILDS[kind][name](limit, has))),
      )
      expectNone(await breaches({ twin, mounted, calls }))
    }
    await check('1kb', { create: CALLS.create, ...UNSIGNED, ...OVER_1_KB })
    // A parser ahead of the mount never sees a vendor type, and so cannot lift our limit for one.
    if (!name.includes('ahead'))
      await check('5mb', { large: { ...OVER_1_MB['over 1 MB'], framings: ['length'] } })
  })
})
