import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'vitest'
import { writeFiles } from '../support/files.js'
import { ENTRY_POINTS, NEST, succeed, useProject } from './projects.js'

const project = useProject(
  [
    ...['express', 'fastify', 'koa', '@koa/router', 'hono', ...NEST],
    ...['@types/node', '@types/express', '@types/koa'],
    ...['zod', 'fastify-type-provider-zod', '@hono/zod-validator', '@hono/zod-openapi'],
    ...['5.4', '5.8', '5.9', '7'].map((version) => `typescript-${version}@npm:typescript@${version}`),
  ],
  { flags: ['--ignore-scripts', '--legacy-peer-deps'] },
)

/** Compiles a folder of this one as a project of its own, with `more` files. */
function compile(source, { version = '5.9', type = 'module', skip, more, ...compilerOptions }) {
  const folder = join(project.cwd, crypto.randomUUID())
  cpSync(join('test/package', source), folder, {
    recursive: true,
    filter: (path) => !path.endsWith(`/${skip}`),
  })
  const defaults = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    esModuleInterop: true,
    target: 'es2022',
    module: 'nodenext',
    types: ['node'],
  }
  writeFiles(folder, {
    ...more,
    'package.json': { type },
    'tsconfig.json': { compilerOptions: { ...defaults, ...compilerOptions } },
  })
  return succeed(process.execPath, [`node_modules/typescript-${version}/bin/tsc`, '-p', folder], project)
}

const everyEntryPoint = {
  'all.ts': ENTRY_POINTS.map((name, at) => `export * as entry${at} from '${name}'`).join('\n'),
}

test.each([
  { type: 'commonjs', module: 'commonjs', moduleResolution: 'node10' },
  { type: 'commonjs', module: 'node16', moduleResolution: 'node16' },
  { type: 'commonjs', module: 'nodenext', moduleResolution: 'nodenext' },
  { type: 'module', module: 'node16', moduleResolution: 'node16' },
  { type: 'module', module: 'esnext', moduleResolution: 'bundler' },
])('every entry point type-checks in a $type project under $moduleResolution', (options) =>
  compile('typescript', { ...options, more: everyEntryPoint }),
)

test.each(['5.4', '5.8', '7'])('and under TypeScript %s', (version) =>
  compile('typescript', { version, more: everyEntryPoint }),
)

test('a policy from a CommonJS file mounts in an ES module', () => {
  const more = {
    'policy.cts': `
      import { createPolicy } from 'compatible-with'
      import 'compatible-with/express'
      export const policy = createPolicy({ vendor: 'acme', version: 8 })`,
    'mount.mts': `
      import { compatibleWith } from 'compatible-with/express'
      import { policy } from './policy.cjs'
      compatibleWith(policy)`,
  }
  return compile('typescript', { more })
})

test.each([
  { version: '5.9', type: 'module' },
  { version: '5.9', type: 'commonjs' },
  // It rejects a handler annotated with @koa/router's context, with or without versioned.
  { version: '7', type: 'module', skip: 'koa.ts' },
])('a handler keeps its types inside versioned, under TypeScript $version in a $type project', (options) =>
  compile('handlers', options),
)
