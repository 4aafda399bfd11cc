import { createExchange } from 'compatible-with'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fits } from '../../src/routes/pattern.js'
import { acme, FUZZ } from '../support/policies.js'

function optionsAt(routes, target) {
  const [method, url] = target.split(' ')
  const exchange = createExchange(acme({ routes }), { method, url, header() {}, hasBody: () => false })
  exchange.checkHeaders()
  return exchange.options
}

const named = (...keys) => Object.fromEntries(keys.map((key) => [key, { agent: `r${keys.indexOf(key)}` }]))

test.each([
  [['/books/{id}', '/books/count'], 'GET /books/count', 1],
  [['/books/count', '/books/:id'], 'GET /books/7', 1],
  [['/books/{id}', 'POST /books/count'], 'GET /books/count', 0],
  [['get /books', '/books'], 'HEAD /books', 0],
  [['/files/{name}', '/files/{name}.json'], 'GET /files/a.b.json', 1],
  [['/jobs/{id}', '/jobs/{id}:cancel'], 'POST /jobs/1:cancel', 1],
  [['/jobs/{id}', '/jobs/{id}:cancel'], 'POST /jobs/1:restart', 0],
  [['/jobs:batch', '/{any}'], 'POST /jobsbatch', 1],
  [['/*', '/files/*'], 'GET /files', 1],
  [['/*', '/files/*'], 'GET /filesystem', 0],
  [['/a/{x}/c', '/{y}/b/d'], 'GET /a/b/d', 1],
  [['/books', '/books/'], 'GET /books/', 1],
  [['/bücher'], 'GET /b%C3%BCcher?q', 0],
  [['/'], 'GET /', 0],
])('of %j, %s gets the options of number %i', (keys, target, index) => {
  expect(optionsAt(named(...keys), target).agent).toBe(`r${index}`)
})

test('options are laid over each other, from the widest key', () => {
  const routes = {
    'PUT /books/{id}': { body: 'required', limits: { bodyDepth: 3 } },
    '/books/{id}': { body: 'forbidden', numbers: 'exact' },
    '/books/*': { numbers: 'native', decode: false, limits: { bodyBytes: 9 } },
    '/*': { decode: true, agent: 'all' },
  }
  expect(optionsAt(routes, 'PUT /books/1')).toMatchObject({
    body: 'required',
    numbers: 'exact',
    decode: false,
    agent: 'all',
    limits: { bodyBytes: 9, bodyDepth: 3 },
    pattern: '/books/{id}',
  })
})

test.each([
  [{ books: {} }, '[routes.books] must look like'],
  [{ '/a/*/b': {} }, '[routes./a/*/b] must look like'],
  [{ '/a/{id': {} }, '[routes./a/{id] must look like'],
  [{ '/a/:id?': {} }, '[routes./a/:id?] must look like'],
  [{ '/a': { consume: [] } }, '[routes./a.consume] is unknown'],
  [{ '/a': { exclude: [] } }, '[routes./a.exclude] is unknown'],
  [{ 'GET /a': { body: 'never' } }, '[routes.GET /a.body] must be one of'],
  [{ '/a': { migrate: { 8: {} } } }, '[routes./a.migrate.8] must be keyed by the previous major'],
  [{ '/a': { migrate: { 6: {} } } }, 'is for version 6, but this server serves [8, 7]. Delete it'],
])('%j throws at start-up', (routes, message) => {
  expect(() => acme({ routes })).toThrow(message)
})

test('a segment with several parts fits as the pattern for it does', () => {
  const text = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom('a', 'b', '-'), minLength, maxLength })
  const step = fc.array(text(0, 2), { minLength: 2, maxLength: 4 })
  fc.assert(
    fc.property(step, text(0, 9), (texts, segment) => {
      expect(fits(texts, segment)).toBe(new RegExp(`^${texts.join('.+')}$`).test(segment))
    }),
    FUZZ,
  )
})
