import { migrateFields, RefusalError } from 'compatible-with'
import { describe, expect, test } from 'vitest'
import { ADAPTERS, echo, get, post } from '../../support/adapters.js'
import { asVersion, JSON_BODY, twin } from '../../support/http.js'
import { acme, everyFormat, recordingLogger } from '../../support/policies.js'

const says = (name) => () => ({ value: [name] })
const v7 = { headers: asVersion(7) }
const v8 = { headers: asVersion(8) }

describe.each(ADAPTERS)('$name', ({ serve, name }) => {
  test('the version is a third dimension of a route', async () => {
    const api = await serve(acme(), [
      get('/plain', says('plain')),
      { method: 'GET', path: '/new', versions: { current: says('new') } },
      { method: 'GET', path: '/changed/:id', versions: { current: says('new'), 7: says('old') } },
      { method: 'GET', path: '/removed', versions: { 7: says('old') } },
      { method: 'GET', path: '/worded', versions: { 7: { handler: says('old'), warning: 'Move on.' } } },
    ])
    const answerOf = (path, options) =>
      api.send(path, options).then(({ json, warnings }) => [...json, ...warnings])
    const ending = 'in version 8. Its compatible-with=7 form will go in version 9.'

    expect(await answerOf('/plain', v7)).toEqual(['plain'])
    expect(await answerOf('/new', v7)).toEqual(['new'])
    expect(await answerOf('/changed/1', v7)).toEqual(['old', `[GET /changed/:id] has changed ${ending}`])
    expect(await answerOf('/removed', v7)).toEqual(['old', `[GET /removed] was removed ${ending}`])
    expect(await answerOf('/worded', v7)).toEqual(['old', 'Move on.'])
    for (const options of [v8, {}]) {
      expect(await answerOf('/changed/1', options)).toEqual(['new'])
      expect((await api.send('/removed', options)).status).toBe(404)
    }
  })

  test('a route with `until` is served up to that major', async () => {
    const policy = acme()
    const api = await serve(policy, [get('/old', says('old'), { policy: policy.with({ until: 7 }) })])
    const served = await api.send('/old', v7)
    expect(served.json).toEqual(['old'])
    expect(served.warnings).toEqual([expect.stringContaining('[GET /old] was removed in version 8.')])
    expect((await api.send('/old', v8)).json).toMatchObject({ status: 404, code: 'route_removed' })
  })

  test('a key outside the window is an error that says to delete it', async () => {
    const logger = recordingLogger()
    const serving = serve(acme({ logger }), [
      { method: 'GET', path: '/', versions: { current: echo, 6: echo } },
    ])
    const message = 'option [versioned.6] is for version 6, but this server serves [8, 7]. Delete it'
    if (name.startsWith('nestjs'))
      return expect(serving).rejects.toThrow('is for version [6], but this server serves [8, 7]. Delete it')
    if (name.startsWith('fastify')) return expect(serving).rejects.toThrow(message)
    const answer = await (await serving).send('/')
    expect(answer.status).toBe(500)
    // Koa keeps the message of a 500 for its own 'error' event.
    if (name !== 'koa') expect(answer.text + logger.errors[0]?.message).toContain(message)
  })

  test('a migration converts the request up and the response down, and leaves errors alone', async () => {
    const migration = {
      request({ price }) {
        if (price < 0) throw new RefusalError('body_invalid', 'Field [price] is negative.')
        return { cents: price * 100 }
      },
      response: ({ cents }) => ({ price: cents / 100 }),
    }
    const current = ({ body }) =>
      body.cents ? { value: { cents: body.cents + 100 } } : { status: 422, value: body }
    const api = await serve(everyFormat(), [
      { method: 'POST', path: '/', versions: { current, 7: migration } },
    ])

    const answer = await api.send('/', { ...v7, body: '{"price":2}' })
    expect([answer.json, answer.type]).toEqual([{ price: 3 }, `${twin(7)}; charset=utf-8`])
    expect(answer.warnings).toHaveLength(1)
    expect((await api.send('/', { ...v8, body: '{"cents":200}' })).json).toEqual({ cents: 300 })
    expect((await api.send('/', { ...v7, body: '{"price":0}' })).json).toEqual({ cents: 0 })
    expect((await api.send('/', { ...v7, body: '{"price":-1}' })).json.detail).toBe(
      'Field [price] is negative.',
    )
    const yaml = twin(7, 'yaml')
    expect(
      (await api.send('/', { headers: { accept: yaml, 'content-type': yaml }, body: 'price: 2' })).text,
    ).toBe('price: 3\n')
  })

  test('migrateFields warns only of what was sent, and refuses both names', async () => {
    const stored = Object.freeze({ title: 'Stored' })
    const received = []
    const current = ({ body }) => {
      received.push(body)
      return { value: stored }
    }
    const migration = migrateFields({ renamed: { name: 'title' }, removed: ['shelf'] })
    const api = await serve(acme(), [{ method: 'POST', path: '/', versions: { current, 7: migration } }])

    const old = await api.send('/', { ...v7, body: '{"name":"Emma","shelf":3}' })
    expect(old.json).toEqual({ name: 'Stored' })
    expect(old.warnings).toEqual([
      'Field [shelf] was removed in version 8 and is ignored.',
      'Field [name] was renamed in version 8. Use [title] instead.',
    ])
    expect((await api.send('/', { ...v7, body: '{"title":"Emma"}' })).warnings).toEqual([])
    const both = await api.send('/', { ...v7, body: '{"name":"a","title":"b"}' })
    expect([both.status, both.json.code]).toEqual([400, 'field_conflict'])
    expect(received).toEqual([{ title: 'Emma' }, { title: 'Emma' }])
  })

  test('a deprecated route says so in Warning, Deprecation, Sunset and Link', async () => {
    const policy = acme()
    const deprecated = {
      replacedBy: 'GET /script/:id',
      since: '2026-01-01',
      sunset: new Date('2027-06-30T12:00:00Z'),
      link: 'https://example.com/é',
    }
    const handler = () => ({ value: {}, headers: { link: '</next>; rel="next"' } })
    const api = await serve(policy, [get('/scripts/:id', handler, { policy: policy.with({ deprecated }) })])
    expect((await api.send('/scripts/1')).headers).toMatchObject({
      warning: '299 acme-8.4.0 "[GET /scripts/:id] is deprecated! Use [GET /script/:id] instead."',
      deprecation: '@1767225600',
      sunset: 'Wed, 30 Jun 2027 12:00:00 GMT',
      link: '</next>; rel="next", <https://example.com/%C3%A9>; rel="deprecation"',
    })
  })

  test('a sunset can be set for the whole previous major', async () => {
    const api = await serve(acme({ previousMajor: { sunset: '2027-06-30', link: '/upgrade' } }), [
      get('/', echo),
    ])
    expect((await api.send('/', v7)).headers).toMatchObject({
      sunset: 'Wed, 30 Jun 2027 00:00:00 GMT',
      link: '</upgrade>; rel="sunset"',
    })
    expect((await api.send('/', v8)).headers.sunset).toBeUndefined()
  })

  test("a warning may hold a client's text, and stays on its own request", async () => {
    const handler = async ({ negotiation: { warn }, body }) => {
      warn(body.text)
      await new Promise((resolve) => setTimeout(resolve, 5))
      warn(body.text)
      return { value: {} }
    }
    const api = await serve(acme(), [post('/', handler)])
    const warningsFor = (text) =>
      api.send('/', { headers: JSON_BODY, body: JSON.stringify({ text }) }).then(({ warnings }) => warnings)

    expect(await warningsFor('"a\\b"\r\nX: é\ud800 5%')).toEqual([
      '\\"a\\\\b\\"%0D%0AX: %C3%A9%EF%BF%BD 5%25',
    ])
    const texts = Array.from({ length: 20 }, (_, index) => `request ${index}`)
    expect(await Promise.all(texts.map(warningsFor))).toEqual(texts.map((text) => [text]))
  })

  test('warnings are logged once, and requests are counted', async () => {
    const logger = recordingLogger()
    const policy = acme({ logger, usage: true })
    const warning = ({ negotiation }) => {
      negotiation.warn('Careful.')
      return { value: {} }
    }
    const api = await serve(policy, [
      { method: 'GET', path: '/books/:id', versions: { current: warning, 7: echo } },
    ])
    for (const id of [1, 2])
      await api.send(`/books/${id}`, {
        headers: { accept: twin(7), 'x-opaque-id': 'shop', 'user-agent': 'curl' },
      })
    await api.send('/books/3', { headers: { 'user-agent': 'curl' } })
    await api.send('/books/4', { headers: { accept: twin(6) } })

    const route = 'GET /books/:id'
    expect(logger.events).toEqual([
      {
        category: 'compatible_api',
        route,
        version: 7,
        client: 'shop',
        message: expect.stringContaining('has changed'),
      },
      { category: 'api', route, version: 8, client: 'curl', message: 'Careful.' },
    ])
    expect(policy.usage()).toEqual([
      { version: 7, route, client: 'shop', count: 2, lastSeen: expect.any(Date) },
      { version: 8, route, client: 'curl', count: 1, lastSeen: expect.any(Date) },
    ])
  })

  test('report mode lets a request go on, with its code in a Warning and a log event', async () => {
    const logger = recordingLogger()
    const api = await serve(acme({ mode: 'report', logger }), [get('/', echo)])
    const answer = await api.send('/', { headers: { accept: twin(6) } })
    expect([answer.status, answer.json, answer.type.split(';')[0]]).toEqual([
      200,
      { version: 8 },
      'application/json',
    ])
    expect(answer.warnings).toEqual([
      expect.stringContaining('[version_unsupported]: Accept asks for version [6]'),
    ])
    expect(logger.events).toMatchObject([{ code: 'version_unsupported', category: 'api' }])
  })

  test('reporting one rule does not hide another that is enforced', async () => {
    const api = await serve(acme({ mode: { default: 'report', version_unsupported: 'enforce' } }), [
      post('/', () => ({ value: {} })),
    ])
    const headers = { 'content-type': 'application/json; flavour=x' }
    expect((await api.send('/', { headers, body: '{}' })).warnings).toEqual([
      expect.stringContaining('[parameter_unsupported]'),
    ])
    expect((await api.send('/', { headers: { ...headers, accept: twin(6) }, body: '{}' })).json.code).toBe(
      'version_unsupported',
    )
  })

  test('declared query parameters are strict, typed and per version', async () => {
    const policy = acme({ exemptQuery: ['pretty'] })
    const query = {
      tokenizer: {},
      size: { type: 'integer' },
      filters: { until: 7 },
      explain: { type: 'boolean', deprecated: 'Use [debug].' },
    }
    const api = await serve(policy, [
      get('/', ({ negotiation }) => ({ value: negotiation.query }), { policy: policy.with({ query }) }),
    ])

    const good = await api.send('/?size=3&pretty&explain&filters=a', v7)
    expect(good.json).toEqual({ size: 3, explain: true, filters: 'a' })
    expect(good.warnings).toEqual([
      'Query parameter [filters] was removed in version 8.',
      'Query parameter [explain] is deprecated. Use [debug].',
    ])
    expect((await api.send('/?tokenzer=x&filters=a')).json).toMatchObject({
      status: 400,
      code: 'query_parameter_unknown',
      detail:
        'Unknown query parameters [tokenzer] (did you mean [tokenizer]?), [filters]. In version 8 this route takes [tokenizer, size, explain, pretty].',
    })
    expect((await api.send('/?size=big')).json.code).toBe('query_parameter_invalid')
  })

  test('query parameters that a tracker does not read are refused before the handler acts', async () => {
    const policy = acme()
    const query = (tracker) => ({ tokenizer: tracker.get(tracker.version === 7 ? 'splitter' : 'tokenizer') })
    const seen = []
    const api = await serve(policy, [
      get('/', ({ negotiation }) => ({ value: [seen.push(negotiation.query)] }), {
        policy: policy.with({ query }),
      }),
    ])

    expect((await api.send('/?tokenzer=x')).json.detail).toContain('[tokenzer] (did you mean [tokenizer]?)')
    await api.send('/?splitter=y', v7)
    expect(seen).toEqual([{ tokenizer: 'y' }])
  })
})
