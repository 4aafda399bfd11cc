import { existsSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { createPolicy } from 'compatible-with'
import { expect, test } from 'vitest'
import { USAGE } from '../../src/cli/usage.js'
import { CATALOGUE } from '../../src/negotiation/catalogue.js'
import { MAX_HEADER_LENGTH, MAX_PARAMETERS, MAX_RANGES } from '../../src/negotiation/header-limits.js'
import { MAX_CACHED_LENGTH, MAX_CACHED_PAIRS } from '../../src/negotiation/outcome-cache.js'
import { DEFAULT_LIMITS } from '../../src/policy/limits.js'
import { POLICY_OPTIONS } from '../../src/policy/options.js'
import { MAX_QUERY_LENGTH, MAX_QUERY_PARAMETERS } from '../../src/query/check.js'
import { PAGES, read, rowsIn } from './pages.js'

const written = (number) => number.toLocaleString('en-US')

test('the codes are those of the catalogue, in its order', () => {
  const rows = rowsIn(read('docs/rules.md'))
  expect(rows.map(([code, status]) => [code, Number(status)])).toEqual(Object.entries(CATALOGUE))
})

test('every option is listed', () => {
  const [table] = read('docs/options.md').split('\n## Routes')
  expect(
    rowsIn(table)
      .map(([name]) => name)
      .sort(),
  ).toEqual(POLICY_OPTIONS.toSorted())
})

test.each([
  ['a step', { '?': {} }],
  ['a schema', { schemas: { Book: { '?': {} } } }],
  ['an operation', { operations: { 'GET /books': { '?': {} } } }],
  ['a body', { operations: { 'GET /books': { response: { '?': {} } } } }],
  ['errors', { errors: { '?': {} } }],
])('every word of %s is described', (_, step) => {
  // The error for an unknown word lists those that there are.
  let words = []
  try {
    createPolicy({ vendor: 'acme', version: 8, changes: { 7: step } })
  } catch ({ message }) {
    words = /\[([^[]*)\]\.?$/.exec(message)[1].split(', ')
  }
  expect(words.length).toBeGreaterThan(2)
  expect(words.filter((word) => !new RegExp(`\`${word}[\`:]`).test(read('docs/changes.md')))).toEqual([])
})

test('the architecture page names every folder', () => {
  const folders = ['src', 'src/openapi']
    .flatMap((parent) => readdirSync(parent, { withFileTypes: true }))
    .filter((entry) => entry.isDirectory())
  const listed = rowsIn(read('docs/architecture.md')).flatMap(([names]) => names.split(', '))
  expect(folders.map(({ name }) => name).filter((name) => !listed.includes(name))).toEqual([])
})

test('the limits are those of the code', () => {
  const [settable, fixed] = read('docs/limits.md').split('## Fixed')
  expect(rowsIn(settable).map((row) => row.slice(0, 2))).toEqual(
    Object.entries(DEFAULT_LIMITS).map(([name, value]) => [name, written(value)]),
  )
  expect(fixed).toContain(
    `${written(MAX_HEADER_LENGTH)} characters, ${MAX_RANGES} ranges, ${MAX_PARAMETERS} parameters`,
  )
  expect(fixed).toContain(`${written(MAX_QUERY_LENGTH)} characters, ${MAX_QUERY_PARAMETERS} parameters`)
  expect(fixed).toContain(`${written(MAX_CACHED_PAIRS)} header pairs of up to ${MAX_CACHED_LENGTH}`)
})

test('every flag is described', () => {
  const pages = ['rest-tests', 'specs', 'proving', 'openapi'].map((name) => read(`docs/${name}.md`)).join('')
  expect(USAGE.match(/--[a-z-]+/g).filter((flag) => !pages.includes(flag))).toEqual([])
})

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([])
})

test('every link leads somewhere', () => {
  const anchorsIn = (page) =>
    read(page)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      )
  for (const page of PAGES) {
    for (const [, file, anchor] of read(page).matchAll(/\]\(([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page
      expect(existsSync(target), `${page}: ${file}`).toBe(true)
      if (anchor) expect(anchorsIn(target), page).toContain(anchor)
    }
  }
})
