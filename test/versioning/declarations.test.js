import { compatibleWith } from 'compatible-with/express'
import { expect, test } from 'vitest'
import { acme, recordingLogger } from '../support/policies.js'
import { serveRelease } from '../support/releases.js'

const mount = (changes) => () => compatibleWith(acme({ logger: recordingLogger(), changes: { 7: changes } }))
const schema = (Book) => ({ schemas: { Book } })
const operation = (changes, key = 'POST /books/{id}') => ({ ...schema({}), operations: { [key]: changes } })

test.each([
  [{ schema: {} }, '[changes.7.schema] is unknown (did you mean [schemas]?)'],
  [schema({ rename: {} }), '[changes.7.schemas.Book.rename] is unknown (did you mean [renamed]'],
  [schema({ wrapped: 'data' }), '[changes.7.schemas.Book.wrapped] is unknown'],
  [
    schema({ holds: { a: 'Bok' } }),
    '[changes.7.schemas.Book.holds.a] names [Bok], which is no schema (did you mean [Book]?)',
  ],
  [
    schema({ retyped: { a: { was: 'integer', now: 'string' } } }),
    'Book.retyped.a.was] must be one of [string, number,',
  ],
  [schema({ retyped: { a: { was: 'list', now: 'list' } } }), 'has [list] on both sides'],
  [schema({ retyped: { a: { was: 'boolean', now: 'date-time' } } }), 'Write [converted] functions'],
  [schema({ defaults: { a: {} } }), 'Book.defaults.a] needs a value'],
  [schema({ defaults: { a: true } }), 'Book.defaults.a] must be an object'],
  [schema({ removed: { a: { from: '' } } }), 'Book.removed.a.from] must be a dotted path'],
  [
    schema({ renamed: { a: 'b' }, defaults: { a: { request: 1 } } }),
    'Book.defaults.a] has the old name. Write the current one, [b]',
  ],
  [
    { errors: { renamed: { code: 'error.status' }, values: { code: { 400: 422 } } } },
    'Write the current one, [error.status]',
  ],
  [schema({ links: 'next' }), 'Book.links] must be a list of strings'],
  [operation({ response: 'Bok' }), 'POST /books/{id}.response] names [Bok]'],
  [operation({ query: { fieldNames: { sort: 'Bok' } } }), 'query.fieldNames.sort] names [Bok]'],
  [operation({ response: { schema: 'Book', converted: () => 1 } }), 'call context.convert(schema, value)'],
  [operation({ response: { converted: { request: () => 1 } } }), 'needs a [response] function here'],
  [operation({}, 'GET books'), 'must be a method and a path'],
  [operation({}, 'GTE /books'), 'did you mean [GET]'],
  [operation({}, 'listBooks'), 'An operationId needs withOpenApi()'],
  [operation({ was: 'PUT /titles?id=1' }), '.was] must be a method and a path'],
  [operation({ was: 'PUT /titles/{key}' }), 'has no part [id] in [PUT /titles/{key}]'],
  [operation({ was: '/titles/{id}/*' }), 'must end in /* if its operation does'],
  [operation({ moved: { by: 'body.reader' } }), 'must be a place and a name'],
  [operation({ moved: { 'query.id': 'path.id' } }), 'Give the old one as [was]'],
  [operation({ was: 'PUT /t/{id}', moved: { 'path.key': 'body.a' } }), 'names a part that [was] lacks'],
  [
    operation({ was: 'PUT /t/{id}', moved: { 'query.a': 'path.key' } }),
    'names a part that [POST /books/{id}] lacks',
  ],
  [operation({ moved: { 'query.a': 'body.c', 'query.b': 'body.c' } }), 'Give each its own place'],
  [operation({ moved: { 'query.a': 'body.a' } }, 'GET /books'), 'Move it to the query'],
  [{ operations: { 'GET /a/{x}': {}, 'get /a/:y': {} } }, 'a second time'],
  [
    { operations: { 'GET /a': { was: 'GET /c' }, 'GET /b': { was: 'GET /c' } } },
    'An old route can lead to only one',
  ],
  [{ errors: { fieldNames: 'message' } }, '[changes.7.errors.fieldNames] must be a list of strings'],
  [{ errors: { status: { 400: 42 } } }, 'must be a status from 200 to 599'],
  [{ errors: { status: { 400: 200 } } }, "Declare it in an operation's [status]"],
  [schema({ renamed: { a: 'b' }, unconfirmed: true }), '[changes.7.schemas.Book] is a guess'],
  [schema({ added: { a: { unconfirmed: true } } }), '[changes.7.schemas.Book.added.a] is a guess'],
  [operation({ unconfirmed: true }), 'delete its [unconfirmed: true]'],
  [{ errors: { unconfirmed: true } }, '[changes.7.errors] is a guess'],
])('%j stops the server from starting', (changes, message) => {
  expect(mount(changes)).toThrow(message)
})

test('a value may be called unconfirmed', () => {
  expect(mount(schema({ values: { state: { unconfirmed: true } } }))).not.toThrow()
})

test('the operator hears of a schema that no operation has', async () => {
  const { call, logs } = await serveRelease(schema({ renamed: { name: 'title' } }))
  await call('GET /books')
  expect(logs.join()).toContain('No operation has the schema [changes.7.schemas.Book]')
})
