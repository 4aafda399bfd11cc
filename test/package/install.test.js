import { cpSync, existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { expectExampleAnswers } from '../support/examples.js'
import { folderOf, writeFiles } from '../support/files.js'
import { twin } from '../support/http.js'
import { runNode, startNode } from '../support/processes.js'
import { install, manifest, succeed, tarball } from './projects.js'

/** An empty project with these packages, and the examples. */
async function projectWith(packages, flags) {
  const cwd = folderOf({ 'package.json': { type: 'module', private: true } })
  await install(cwd, packages, flags)
  for (const source of ['examples/frameworks', 'test/package/typescript'])
    cpSync(source, cwd, { recursive: true })
  cpSync('test/package/require.cjs', join(cwd, 'require.cjs'))
  return cwd
}

async function expectToServe(project, adapter) {
  await expectExampleAnswers(await startNode(join(project, `${adapter}.js`)))
  const response = await fetch(await startNode(join(project, 'require.cjs')), {
    headers: { accept: twin(7) },
  })
  expect(await response.json()).toEqual({ version: 7 })
}

test.each([
  ['node', ['@types/node']],
  ['express', ['express', '@types/express']],
  ['fastify', ['fastify', '@types/node']],
  ['koa', ['koa', '@koa/router', '@types/koa']],
  ['hono', ['hono', '@hono/node-server']],
  ['fetch', ['@hono/node-server']],
])('the tarball serves and compiles with only %s', async (adapter, packages) => {
  const project = await projectWith([tarball, ...packages])
  for (const other of ['express', 'fastify', 'koa', 'cborg', '@nestjs'].filter((name) => name !== adapter))
    expect(existsSync(join(project, 'node_modules', other))).toBe(false)
  await expectToServe(project, adapter)
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022']
  await succeed(resolve('node_modules/.bin/tsc'), [...flags, `${adapter}.ts`], { cwd: project })
})

test('an install from git serves, has the command, and names a missing peer', async () => {
  // A repository of its own, so that work which is not yet committed is tested too.
  const repository = folderOf()
  for (const name of ['package.json', 'package-lock.json', 'tsconfig.json', '.gitignore', 'scripts', 'src'])
    cpSync(name, join(repository, name), { recursive: true })
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com']
  for (const args of [['init'], ['add', '.'], [...author, 'commit', '--no-gpg-sign', '-m', 'Copy']])
    await succeed('git', args, { cwd: repository })

  const cwd = await projectWith([`git+${pathToFileURL(repository)}`, 'express'], [])
  await expectToServe(cwd, 'express')
  expect(await succeed(join(cwd, 'node_modules/.bin', manifest.name), ['--help'])).toContain('Usage:')
  const { stderr } = await runNode(['-e', "require('compatible-with/codecs').cbor()"], { cwd })
  expect(stderr).toContain('Run: npm install cborg')
})

test('it installs beside another major of Ajv, and the proof says that it ran no samples', async () => {
  const cwd = await projectWith([tarball, 'ajv@6', 'ajv-formats@1'])
  const document = (version) => ({ openapi: '3.1.0', info: { title: 'Books', version }, paths: {} })
  writeFiles(cwd, { '7.json': document('7.0.0'), '8.json': document('8.0.0'), 'changes.json': { 7: {} } })
  const command = join(cwd, 'node_modules/.bin', manifest.name)
  expect(
    await succeed(command, ['openapi', 'diff', '7.json', '8.json', '--changes', 'changes.json'], { cwd }),
  ).toMatch(/samples.*Ajv/is)
})

test('publint and attw are clean', async () => {
  await succeed('node_modules/.bin/publint', ['run', '--strict', tarball])
  await succeed('node_modules/.bin/attw', [tarball, '--profile', 'strict'])
})
