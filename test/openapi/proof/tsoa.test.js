import { expect, test } from 'vitest'
import { diff, doubts, failures } from './documents.js'

const [old, now] = [7, 8].map((major) => new URL(`tsoa/shop-${major}.json`, import.meta.url))

test("tsoa's generics, intersections and mapped types hide no change", async () => {
  const ids = failures(await diff(old, now))
  expect(ids.filter((id) => !id.includes('Pick_'))).toEqual([
    'null-added:Item.maker',
    'property-removed:Item.name',
    'type-changed:Item.price',
    'property-added:Item.title',
    'property-removed:Partial_Item_.name',
    'type-changed:Partial_Item_.price',
    'value-added:State:lost',
  ])
  expect(ids.filter((id) => id.includes('Pick_'))).toHaveLength(3)
})

test("one schema's changes cover the types that tsoa makes of it", async () => {
  const Item = {
    renamed: { name: 'title' },
    retyped: { price: { was: 'number', now: 'string' } },
    defaults: { maker: { response: { city: '' } } },
  }
  const schemas = { Item, State: { values: { sold: ['sold', 'lost'] } } }
  const operations = { 'POST /items': { request: 'Item' }, 'PATCH /items/{id}': { request: 'Item' } }
  const findings = await diff(old, now, { changes: { 7: { schemas, operations } }, samples: 20 })
  expect(failures(findings)).toEqual([])
  expect(doubts(findings).filter((id) => !id.startsWith('write-back:'))).toEqual([])
})
