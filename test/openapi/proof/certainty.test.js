import { describe, expect, test } from 'vitest'
import {
  answering,
  diff,
  documentOf,
  doubts,
  failures,
  idsOf,
  integer,
  json,
  list,
  object,
  ref,
  string,
  withBook,
  withOperation,
} from './documents.js'

const RENAME = { 7: { schemas: { Book: { renamed: { name: 'title' } } } } }
const verdicts = async (...args) =>
  (await diff(...args)).flatMap(({ verdict, id }) =>
    ['covered', 'allowed'].includes(verdict) ? [] : `${verdict} ${id}`,
  )
const sending = (type, content) =>
  documentOf({ '/a': { post: { requestBody: { content: { [type]: content } } } } })
const posting = (schema) => sending('application/json', { schema })

describe('what is not modelled', () => {
  const upload = (encoding) =>
    sending('multipart/form-data', { schema: object({ a: list(string) }), encoding: { a: encoding } })
  const named = (type, name) => sending(type, { schema: object({ a: { ...string, xml: { name } } }) })
  const reserved = (allowReserved) =>
    withOperation({ parameters: [{ name: 'q', in: 'query', allowReserved, schema: string }] })

  const signIn = (tokenUrl) => ({
    ...withOperation({ security: [{ oauth: [] }] }),
    components: { securitySchemes: { oauth: { type: 'oauth2', flows: { password: { tokenUrl } } } } },
  })

  test.each([
    [
      'where tokens come from',
      signIn('/token'),
      signIn('/auth'),
      ['unclear sign-in-changed:security:password.tokenUrl'],
    ],
    ["a token's host", signIn('https://a.example/token'), signIn('https://b.example/token'), []],
    [
      'a keyword of a validator',
      posting({ ...string, formatMinimum: '2020' }),
      posting({ ...string, formatMinimum: '2021' }),
      ['unclear keyword-changed:POST /a body:formatMinimum'],
    ],
    [
      'an unknown type',
      posting({ type: 'Date' }),
      posting({ type: 'Money' }),
      ['unclear keyword-changed:POST /a body:type'],
    ],
    [
      'a name in XML',
      named('application/xml', 'A'),
      named('application/xml', 'B'),
      ['unclear keyword-changed:POST /a body.a:xml'],
    ],
    [
      'a name in XML that is sent as JSON',
      named('application/json', 'A'),
      named('application/json', 'B'),
      [],
    ],
    ['remarks', posting(string), posting({ ...string, title: 'A', $comment: 'B', 'x-order': 1 }), []],
    [
      'fewer types of an upload',
      upload({ contentType: 'image/png, image/gif' }),
      upload({ contentType: 'image/png' }),
      ['breaking encoding-changed:POST /a body.a:contentType'],
    ],
    ['more types of an upload', upload({ contentType: 'image/png' }), upload({ contentType: 'image/*' }), []],
    ["a form's style", upload({}), upload({ explode: false }), ['breaking style-changed:POST /a body.a']],
    ["a form's default style", upload({}), upload({ style: 'form', explode: true }), []],
    [
      'reserved characters',
      reserved(true),
      reserved(false),
      ['unclear keyword-changed:GET /books query.q:allowReserved'],
    ],
  ])('%s', async (_, old, now, expected) => {
    expect(await verdicts(old, now)).toEqual(expected)
  })
})

describe('what certainly refuses old requests', () => {
  const book = (...required) => object({ isbn: string, title: string }, required)
  const closed = (properties, allOf) => ({ ...object(properties), additionalProperties: false, allOf })

  test('a oneOf of which they fit two branches', async () => {
    const findings = await diff(
      posting(book('isbn', 'title')),
      posting({ oneOf: [book('isbn'), book('title')] }),
    )
    expect(findings[0]).toMatchObject({
      verdict: 'breaking',
      message: expect.stringContaining('{"isbn":"x","title":"x"}'),
    })
  })

  test('but not one whose branches a format may tell apart, or that overlapped before', async () => {
    const at = (format) => object({ at: { ...string, format } }, ['at'])
    expect(
      failures(await diff(posting(at('date')), posting({ oneOf: [at('date'), at('date-time')] }))),
    ).toEqual([])
    const loose = [book('isbn'), book('title')]
    expect(failures(await diff(posting({ oneOf: loose }), posting({ oneOf: [...loose, book()] })))).toEqual(
      [],
    )
  })

  test('a closed schema that does not see a field of its allOf', async () => {
    const now = closed({ a: string }, [object({ b: string })])
    expect(await verdicts(posting(closed({ a: string, b: string })), posting(now))).toEqual([
      'breaking property-forbidden:POST /a body.b',
    ])
  })
})

describe('tags', () => {
  const branch = (field, kind = string) => object({ kind, [field]: string }, ['kind', field])
  const pets = (schemas, mapping) =>
    withBook(
      { oneOf: Object.keys(schemas).map(ref), discriminator: { propertyName: 'kind', mapping } },
      schemas,
    )
  const [Cat, Dog] = [branch('lives'), branch('breed')]

  test("a schema's name is its tag, unless it lists another", async () => {
    expect(failures(await diff(pets({ Cat, Dog }), pets({ Feline: Cat, Dog })))).toEqual([
      'value-added:Book.kind:Feline',
      'value-removed:Book.kind:Cat',
    ])
    const tagged = branch('lives', { const: 'cat' })
    expect(doubts(await diff(pets({ Cat: tagged, Dog }), pets({ Feline: tagged, Dog })))).toEqual([])
  })

  test('a tag that chooses another schema is compared as that one', async () => {
    const findings = await diff(
      pets({ Cat, Dog }, { a: 'Cat', b: 'Dog' }),
      pets({ Cat, Dog }, { a: 'Dog', b: 'Cat' }),
    )
    expect(failures(findings)).toContain('property-removed:Book.lives')
  })
})

describe('an error that has another status', () => {
  const errors = (...all) =>
    withOperation({ responses: Object.fromEntries([204, ...all].map((status) => [status, {}])) })

  test.each([
    [[400], [409], ['unclear status-removed:GET /books response.400']],
    [[400, 'default'], [409, 'default'], ['unclear status-removed:GET /books response.400']],
    [[400], [400, 409], []],
    [[400, 409], [400], ['unclear status-removed:GET /books response.409']],
    [[409, 500], [500], []],
  ])('from %j to %j', async (old, now, expected) => {
    expect(await verdicts(errors(...old), errors(...now))).toEqual(expected)
  })

  test('is covered by what is suggested', async () => {
    const [{ declaration }] = await diff(errors(400), errors(409))
    expect(await verdicts(errors(400), errors(409), { changes: { 7: declaration } })).toEqual([])
  })
})

test.each([
  [{}, { default: true }],
  [{ default: true }, {}],
  [{ default: true }, { default: false }],
])("a body's default going from %j to %j is unclear", async (...defaults) => {
  const [old, now] = defaults.map((more) => posting(object({ a: { type: 'boolean', ...more } })))
  expect(await verdicts(old, now)).toEqual(['unclear default-changed:POST /a body.a'])
})

describe('a function', () => {
  const api = (name, reviews) =>
    documentOf(
      { '/a': { get: answering(object({ reviews }, ['reviews'])) } },
      { Book: object({ [name]: string }) },
    )
  const [old, now] = [
    api('name', list(ref('Book'))),
    api('title', object({ items: list(ref('Book')) }, ['items'])),
  ]
  const run = (response, samples) =>
    verdicts(old, now, {
      samples,
      changes: {
        7: { ...RENAME[7], operations: { 'GET /a': { response: { converted: { reviews: { response } } } } } },
      },
    })
  const HIDES = ['unclear function-hides:GET /a response.200.reviews:Book']

  test('hides the changes that are declared within its value', async () => {
    expect([await run((page) => page.items), await run((page) => page.items, 10)]).toEqual([HIDES, HIDES])
  })

  test('unless it is seen to ask for them', async () => {
    expect(await run((page, context) => context.convert('Book', page.items))).toEqual([])
    const pageOf = (name) => (page, context) => context.convert(name, page.items)
    expect([await run(pageOf('Book')), await run(pageOf('Book'), 10)]).toEqual([HIDES, []])
  })

  test('that is async is awaited, and is only doubted if it rejects', async () => {
    const whole = (converted) =>
      verdicts(old, now, {
        samples: 10,
        changes: { 7: { ...RENAME[7], operations: { 'GET /a': { response: { converted } } } } },
      })
    expect(
      await whole(async ({ reviews }, { convert }) => ({ reviews: convert('Book', reviews.items) })),
    ).toEqual([])
    expect(await whole(async () => ({}))).toContain('breaking sample-failed:GET /a response.200')
    expect(await whole(() => Promise.reject(new Error('No database')))).toContain(
      'unclear sample-failed:GET /a response.200',
    )
  })
})

describe('a record that is read and written back', () => {
  const api = (method, Book) =>
    documentOf(
      {
        '/books/{id}': {
          get: answering(ref('Book')),
          [method]: { requestBody: json(ref('Book')), responses: { 204: {} } },
        },
      },
      { Book },
    )
  const [old, now] = [
    object({ status: { enum: ['lent'] } }),
    object({ isbn: string, status: { enum: ['out', 'overdue'] } }),
  ]
  const schemas = { Book: { added: ['isbn'], values: { status: { lent: ['out', 'overdue'] } } } }
  const [FIELD, VALUE] = ['unclear write-back:Book.isbn', 'unclear write-back:Book.status:overdue']

  test.each([
    ['put', [FIELD, VALUE]],
    ['post', [FIELD, VALUE]],
    ['patch', [VALUE]],
  ])('by %s loses what the client cannot see', async (method, expected) => {
    expect(await verdicts(api(method, old), api(method, now), { changes: { 7: { schemas } } })).toEqual(
      expected,
    )
  })

  test('loses nothing where a function has taken the request over', async () => {
    const converted = async (book, context) => ({ ...context.convert('Book', book), isbn: 'stored' })
    const changes = { 7: { schemas, operations: { 'PUT /books/{id}': { request: { converted } } } } }
    expect(await verdicts(api('put', old), api('put', now), { changes, samples: 10 })).toEqual([])
  })
})

describe('an answer without a schema', () => {
  const api = (name) =>
    documentOf(
      { '/one': { get: answering(ref('Book')) }, '/all': { get: { responses: { 200: {} } } } },
      { Book: object({ [name]: string }) },
    )

  test('is unclear where schemas have changed, until its schema is declared', async () => {
    expect(await verdicts(api('name'), api('title'), { changes: RENAME })).toEqual([
      'unclear schema-missing:GET /all response.200',
    ])
    const changes = {
      7: { ...RENAME[7], operations: { 'GET /all': { response: { schema: 'Book', wrapped: 'data' } } } },
    }
    expect(await verdicts(api('name'), api('title'), { changes })).toEqual([])
  })
})

test.each([
  ['application/x-ndjson', []],
  ['application/yaml', ['unclear']],
  ['text/json', ['unclear']],
  ['application/x-www-form-urlencoded', ['unclear']],
  ['text/event-stream', ['breaking']],
  ['text/csv', ['breaking']],
])('a changed schema that is answered as %s', async (type, expected) => {
  const api = (name) =>
    documentOf(
      { '/a': { get: { responses: { 200: { content: { [type]: { schema: ref('Book') } } } } } } },
      { Book: object({ [name]: string }) },
    )
  expect(await verdicts(api('name'), api('title'), { changes: RENAME })).toEqual(
    expected.map((verdict) => `${verdict} body-unconverted:GET /a response.200:${type}`),
  )
})

describe('a reference that leads nowhere', () => {
  test('is one finding for the operations that reach it, and the rest is compared', async () => {
    const api = (size) =>
      documentOf({
        '/a': { get: answering(object({ by: ref('Gone'), size })) },
        '/b': { get: answering(list(ref('Gone'))) },
        '/c': { get: answering(string) },
      })
    expect(await diff(api(integer), api(string))).toMatchObject([
      { id: 'type-changed:GET /a response.200.size' },
      { id: 'reference-unresolved:Gone', verdict: 'unclear', operations: ['GET /a', 'GET /b'] },
    ])
  })

  test('may stand for a callback', async () => {
    const old = withOperation({ callbacks: { lent: { '{$url}': { post: {} } } } })
    const now = withOperation({ callbacks: { lent: { $ref: '#/components/callbacks/lent' } } })
    expect(await verdicts(old, now)).toEqual(['unclear reference-unresolved:callbacks/lent'])
  })

  test('makes no break of what it may stand for', async () => {
    const old = withOperation({ parameters: [{ name: 'q', in: 'query' }], ...answering(string) })
    const now = withOperation({
      parameters: [{ $ref: '#/components/parameters/q' }],
      responses: { 200: { $ref: '#/components/responses/ok' } },
    })
    const findings = await diff(old, now)
    expect([failures(findings), idsOf(findings, 'unclear').length]).toEqual([[], 3])
  })
})

describe.each([
  ['a field', (more) => posting(object(more ? { a: { ...string, ...more } } : {}))],
  ['a parameter', (more) => withOperation({ parameters: more ? [{ name: 'a', in: 'query', ...more }] : [] })],
])('the sunset of %s', (_, api) => {
  const rules = async (old, now) =>
    failures(await diff(api({ 'x-sunset': old }), api(now && { 'x-sunset': now }))).map((id) =>
      id.split(':')[0].replace(/\w+-removed/, 'removed'),
    )

  test('allows its removal once it has passed, and may not be brought forward', async () => {
    expect([await rules('2001-01-01'), await rules('2999-01-01')]).toEqual([[], ['removed']])
    expect([await rules('2998-01-01', '2999-01-01'), await rules('2999-01-01', '2998-01-01')]).toEqual([
      [],
      ['sunset-changed'],
    ])
  })
})

describe('what no schema shows', () => {
  const typed = (type, schema = string, schemas) =>
    documentOf({ '/a': { get: { responses: { 200: { content: { [type]: { schema } } } } } } }, schemas)
  const element = (name, more) => typed('application/xml', ref(name), { [name]: { ...string, ...more } })
  const at = (path) => documentOf({ [path]: { get: {} } })
  const calling = (url) => withOperation({ callbacks: { lent: { [url]: { post: {} } } } })
  const paged = (page) =>
    withOperation({
      parameters: [{ name: 'page', in: 'query', required: true, schema: { ...integer, default: page } }],
    })
  const sized = (size) => posting(object({ size: { ...integer, default: size } }, ['size']))
  const marked = (required) => posting(object({ a: { ...string, required } }))

  test.each([
    [
      'a more specific type',
      typed('application/json'),
      typed('application/problem+json'),
      ['media-type-changed'],
    ],
    ['another charset', typed('text/plain'), typed('text/plain; charset=latin1'), ['media-type-changed']],
    ['the usual charset', typed('text/plain'), typed('text/plain; charset=UTF-8'), []],
    ['the name of an XML schema', element('A'), element('B'), ['keyword-changed']],
    [
      'the name of a named element',
      element('A', { xml: { name: 'a' } }),
      element('B', { xml: { name: 'a' } }),
      [],
    ],
    ['parts that change places', at('/{shelf}/{book}'), at('/{book}/{shelf}'), ['path-changed']],
    ['parts with other names', at('/{id}/{book}'), at('/{shelf}/{id}'), []],
    ["a callback's URL", calling('{$request.query.url}'), calling('{$request.query.to}'), ['path-changed']],
    ['the default of a required parameter', paged(0), paged(1), ['default-changed']],
    ['the default of a required field', sized(10), sized(20), ['default-changed']],
    ['required: true in a field', marked(false), marked(true), ['keyword-changed']],
  ])('%s', async (_, old, now, rules) => {
    const found = (await verdicts(old, now)).map((line) => line.split(':')[0])
    expect(found).toEqual(rules.map((rule) => `unclear ${rule}`))
  })

  test.each([
    ['query', 'tsv', 'multi'],
    ['header', 'csv', 'pipes'],
    ['formData', undefined, 'multi'],
    ['formData', 'ssv', 'pipes'],
  ])('a list of OpenAPI 2.0 in %s goes from %s to %s', async (place, old, now) => {
    const api = (collectionFormat) => {
      const parameters = [{ name: 'a', in: place, ...list(string), collectionFormat }]
      const post = { consumes: ['application/x-www-form-urlencoded'], parameters, responses: {} }
      return { swagger: '2.0', info: { title: 'Books', version: '7' }, paths: { '/a': { post } } }
    }
    expect(await verdicts(api(old), api(now))).toEqual([expect.stringMatching(/^breaking style-changed:/)])
    expect(await verdicts(api(now), api(now))).toEqual([])
  })
})

describe('a changed enum', () => {
  const changes = { 7: { schemas: { State: { values: { lent: 'out' } } } } }
  const verdictsFor = (post) => {
    const api = (value) =>
      documentOf({ '/a': { post: { ...post, responses: { 204: {} } } } }, { State: { enum: ['in', value] } })
    return verdicts(api('lent'), api('out'), { changes })
  }
  const FORM = 'application/x-www-form-urlencoded'

  test.each([
    ['a field of its own', ref('State'), {}, true],
    ['a repeated field', list(ref('State')), {}, true],
    ['a list between commas', list(ref('State')), { explode: false }, false],
    ['an object', object({ b: ref('State') }), { style: 'deepObject' }, false],
    ['a list of objects', list(object({ b: ref('State') })), {}, false],
  ])('is covered in a form only where the server reads it: %s', async (_, a, encoding, isCovered) => {
    const content = { [FORM]: { schema: object({ a, other: object({}) }), encoding: { a: encoding } } }
    expect(await verdictsFor({ requestBody: { content } })).toEqual(
      isCovered ? [] : [`unclear body-unconverted:POST /a body:${FORM}`],
    )
  })

  test('is covered as a branch of a union', async () => {
    expect(await verdictsFor({ requestBody: json({ anyOf: [ref('State'), list(ref('State'))] }) })).toEqual(
      [],
    )
  })
})

test('an unused split of a value is one finding', async () => {
  const api = withBook(object({ state: { enum: ['a', 'b', 'c'] } }))
  const changes = { 7: { schemas: { Book: { values: { state: { gone: ['x', 'y', 'z'] } } } } } }
  const ids = failures(await diff(api, api, { changes }))
  expect(ids.filter((id) => id.startsWith('declaration-unused'))).toHaveLength(1)
})

test.each(['localhost/api', 'books:3000/api', '127.0.0.1:3000/api'])(
  'the server %s has the base path /api',
  async (url) => {
    const api = (server) => ({ ...withOperation({}), servers: [{ url: server }] })
    expect(await verdicts(api(url), api('/api'))).toEqual([])
  },
)

describe('a field that is copied', () => {
  const answer = (Book, name) =>
    documentOf({ '/a': { get: answering(ref('Book')) } }, { Book, Writer: object({ [name]: string }) })

  test.each([
    ['from a required field', string, object({ b: string }, ['b']), 'b', false],
    ['from an optional field', string, object({ b: string }), 'b', true],
    ['from a field that may be null', string, object({ b: { type: ['string', 'null'] } }, ['b']), 'b', true],
    ['from a list that may be empty', string, object({ b: list(string) }, ['b']), 'b.0', true],
    [
      'from a list that is never empty',
      string,
      object({ b: list(string, { minItems: 1 }) }, ['b']),
      'b.0',
      false,
    ],
    ['from a schema that has changed', ref('Writer'), object({ b: ref('Writer') }, ['b']), 'b', true],
  ])('%s', async (_, a, now, from, isDoubted) => {
    const schemas = { Book: { removed: { a: { from } } }, Writer: { renamed: { nick: 'handle' } } }
    const old = answer(object({ a }, ['a']), 'nick')
    expect(await verdicts(old, answer(now, 'handle'), { changes: { 7: { schemas } } })).toEqual(
      isDoubted ? ['unclear copy-unfit:Book.a'] : [],
    )
  })
})

test('a constant overwrites a new field of a record that is read as another schema', async () => {
  const api = (fields) =>
    documentOf(
      {
        '/books/{id}': {
          get: answering(ref('Book')),
          put: { requestBody: json(ref('Update')), responses: { 204: {} } },
        },
      },
      { Book: object(fields), Update: object({ ...fields }, Object.keys(fields)) },
    )
  const changes = { 7: { schemas: { Update: { added: { isbn: { request: 'unknown' } } } } } }
  expect(await verdicts(api({ name: string }), api({ name: string, isbn: string }), { changes })).toEqual([
    'unclear write-back:Update.isbn',
  ])
})

test('thousands of fields that all change take no minutes', async () => {
  const api = (prefix) =>
    posting(object(Object.fromEntries(Array.from({ length: 3000 }, (_, at) => [prefix + at, string]))))
  expect(failures(await diff(api('a'), api('b')))).toHaveLength(3000)
}, 15_000)
