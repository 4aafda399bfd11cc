import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'vitest'
import { expectExampleAnswers } from '../support/examples.js'
import { folderOf } from '../support/files.js'
import { startNode } from '../support/processes.js'
import { install, succeed, tarball } from './projects.js'

test("the Nest example builds with Nest's command, passes its Jest tests and serves", async () => {
  const cwd = folderOf()
  cpSync('examples/nestjs', cwd, { recursive: true, filter: (path) => !/node_modules|dist|lock/.test(path) })
  await install(cwd, [`compatible-with@file:${tarball}`])
  await succeed('npm', ['run', 'build'], { cwd })
  await succeed('npm', ['run', 'test:e2e'], { cwd })
  await expectExampleAnswers(await startNode(join(cwd, 'dist/main.js')))
})
