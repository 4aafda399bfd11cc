import { cpSync, symlinkSync } from 'node:fs'
import { join, resolve } from 'node:path'
import semver from 'semver'
import { describe, test } from 'vitest'
import { writeFiles } from '../support/files.js'
import { manifest, succeed, useProject } from './projects.js'

/** The oldest release of each major that `peerDependencies` claims. */
const oldest = (name) =>
  manifest.peerDependencies[name].split('||').map((range) => semver.minVersion(range).version)

const [express4, express5] = oldest('express')
const [koa2, koa3] = oldest('koa')
const [nest11, nest12] = oldest('@nestjs/core')
const nestAt = (version) =>
  ['common', 'core', 'testing', 'platform-express', 'platform-fastify'].map(
    (name) => `@nestjs/${name}@${version}`,
  )

describe.each([
  {
    name: 'the oldest frameworks',
    packages: [
      ...[`express4@npm:express@${express4}`, `express@${express5}`, `koa2@npm:koa@${koa2}`, `koa@${koa3}`],
      ...['fastify', 'hono', 'cborg'].map((name) => `${name}@${oldest(name)}`),
      ...nestAt(nest11),
    ],
    only: ['test/adapters', 'test/nestjs'],
  },
  {
    name: 'the oldest Koa 2 and Nest 12',
    packages: [`koa@${koa2}`, ...nestAt(nest12)],
    only: ['test/adapters', 'test/nestjs', '--testNamePattern', '[kK]oa|[nN]est'],
  },
])('$name', ({ packages, only }) => {
  // Within the repository, where Node finds the other packages that the tests use.
  const project = useProject(packages, {
    parent: 'reports',
    flags: ['--ignore-scripts', '--legacy-peer-deps'],
  })

  test("the adapters' tests pass", async () => {
    const { cwd } = project
    for (const folder of ['test', 'examples']) cpSync(folder, join(cwd, folder), { recursive: true })
    symlinkSync(join(cwd, 'node_modules', manifest.name, 'dist'), join(cwd, 'src'))
    writeFiles(cwd, {
      'package.json': { type: 'module' },
      'vitest.config.js': 'export default { test: { testTimeout: 30_000 } }',
    })
    await succeed(process.execPath, [resolve('node_modules/vitest/vitest.mjs'), 'run', ...only], { cwd })
  })
})
