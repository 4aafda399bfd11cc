import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readDocumentedPattern, readPattern } from '../../src/routes/pattern.js'
import { ANY_ROUTER } from '../../src/routes/spelling.js'
import { RouteTable } from '../../src/routes/table.js'
import { pathShaper } from '../../src/versioning/history/path-shape.js'
import { FUZZ } from '../support/policies.js'

const pathOf = (...segments) =>
  fc.array(fc.constantFrom(...segments), { maxLength: 3 }).map((picked) => `/${picked.join('/')}`)
const patterns = fc.array(pathOf('a', 'a', 'b', 'B', '{id}', '{id}', '{id}.json', '*', '{rest+}', ''), {
  maxLength: 6,
})
const paths = fc.array(pathOf('a', 'a', 'A', 'b', 'B', 'c', '1', '1.json', '%61', '..', ''), {
  minLength: 20,
  maxLength: 20,
})
const SPELLINGS = [{}, { emptyParts: true }, ...ANY_ROUTER]

test('paths with one place in the table match the same routes, however a router spells them', () => {
  let shared = 0
  const property = fc.property(patterns, fc.boolean(), paths, (declared, isDocumented, sent) => {
    const table = new RouteTable()
    for (const path of declared)
      table.add({ path, pattern: (isDocumented ? readDocumentedPattern : readPattern)(path) })
    const byPlace = new Map()
    for (const path of sent) {
      const place = table.placeOf(path)
      if (!place) continue
      if (byPlace.has(place)) shared++
      else byPlace.set(place, JSON.stringify(table.find(path, {})))
      for (const spelling of SPELLINGS)
        expect(JSON.stringify(table.find(path, spelling))).toBe(byPlace.get(place))
    }
  })
  fc.assert(property, FUZZ)
  expect(shared).toBeGreaterThan(500)
})

test('paths of one shape match the same routes', () => {
  const mixed = fc.array(pathOf('a', 'B', '{id}', '{id}.json', 'c{id}', '{x}-{y}', '*'), { maxLength: 4 })
  const sent = fc.array(pathOf('a', 'A', 'b', 'c', 'c1', '1', '2', '1-2', '1.json', '%61', '..', ''), {
    minLength: 20,
    maxLength: 20,
  })
  let shared = 0
  const property = fc.property(mixed, sent, fc.constantFrom(...SPELLINGS), (declared, targets, spelling) => {
    const routes = declared.map((path) => ({ path, pattern: readPattern(path) }))
    const table = new RouteTable()
    for (const route of routes) table.add(route)
    const shapeOf = pathShaper(routes.map(({ pattern }) => pattern))
    const byShape = new Map()
    for (const path of new Set(targets)) {
      const found = JSON.stringify(table.find(path, spelling))
      if (byShape.has(shapeOf(path))) shared++
      else byShape.set(shapeOf(path), found)
      expect(found).toBe(byShape.get(shapeOf(path)))
    }
  })
  fc.assert(property, FUZZ)
  expect(shared).toBeGreaterThan(200)
})
