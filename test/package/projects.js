import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { afterAll, beforeAll, expect, inject } from 'vitest'
import { writeFiles } from '../support/files.js'
import { run } from '../support/processes.js'

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))
export const manifest = readJson('package.json')
export const tarball = inject('tarball')

export const ENTRY_POINTS = Object.keys(manifest.exports)
  .filter((subpath) => subpath !== './package.json')
  .map((subpath) => manifest.name + subpath.slice(1))

export const NEST = ['@nestjs/common', '@nestjs/core', 'reflect-metadata', 'rxjs']

export async function succeed(...call) {
  const { code, stdout, stderr } = await run(...call)
  expect(code, stdout + stderr).toBe(0)
  return stdout
}

/** A package that is named without a version comes in the one that the other tests use. */
export function install(cwd, packages, flags = ['--ignore-scripts']) {
  const pinned = packages.map((name) =>
    name in manifest.devDependencies
      ? `${name}@${readJson('node_modules', name, 'package.json').version}`
      : name,
  )
  return succeed('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...flags, ...pinned], {
    cwd,
  })
}

/** A folder with the packed library and these packages, for the tests of a file or a `describe`. */
export function useProject(packages, { parent = tmpdir(), flags } = {}) {
  const project = {}
  beforeAll(() => {
    mkdirSync(parent, { recursive: true })
    project.cwd = resolve(mkdtempSync(join(parent, 'compatible-with-')))
    writeFiles(project.cwd, { 'package.json': { private: true } })
    return install(project.cwd, [tarball, ...packages], flags).then(() => {})
  })
  afterAll(() => rmSync(project.cwd, { recursive: true, force: true }))
  return project
}
