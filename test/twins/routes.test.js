import Router from '@koa/router'
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import koaMount from 'koa-mount'
import { describe, expect, test } from 'vitest'
import { JSON_BODY, serveListener, twin } from '../support/http.js'
import { acme } from '../support/policies.js'
import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { KOA_2, KOA_3 } from './frameworks/koa.js'
import { FRAMEWORKS, outcome, serveApp } from './harness/apps.js'
import { expectNone } from './harness/laws.js'

const PATHS = ['/authors', '/authors/top', '/authors/:id', '/authors/:id/books']
const ROUTES = Object.fromEntries(
  PATHS.map((path) => [`GET ${path}`, ({ query }) => ({ value: { path, query } })]),
)
// Each route's warning tells which entry of the table was used.
const TABLE = Object.fromEntries(
  PATHS.map((path) => [`GET ${path}`, { deprecated: `<${path}>`, query: ['q'] }]),
)

const SPELLINGS = [
  (path) => path,
  (path) => `${path}/`,
  (path) => `${path}//`,
  (path) => `/${path}`,
  (path) => path.toUpperCase(),
  (path) => path.replace(/\w$/, (last) => last.toUpperCase()),
  (path) => path.replace(/\w$/, (last) => `%${last.charCodeAt(0).toString(16)}`),
  (path) => path.replace('/a', '/%61'),
  (path) => path.replace('/a', '/%2561'),
  ...['//', '\\', '%2F', '/./', '/x/../', '/x/%2e%2e/'].map(
    (slash) => (path) => path.replace(/(?<=.)\//, slash),
  ),
  ...[';a=1', ';other=1', '%20', '%', '.json', '#', '#other=1'].map((tail) => (path) => path + tail),
  (path) => `http://127.0.0.1${path}`,
  (path) => `http://127.0.0.1${path.replace(/(?<=.)\//, '\\')}`,
]
const TARGETS = ['/authors', '/authors/top', '/authors/7', '/authors/7/books', '/authors//books']
  .flatMap((path) => SPELLINGS.map((spell) => spell(path)))
  .flatMap((path) => [path, `${path}?other=1`, `${path}?q=1#`])

const ROUTERS = [
  ...FRAMEWORKS.map((name) => [name, {}]),
  ['Express 5', { 'case sensitive routing': true, 'strict routing': true }],
  ['Express 4', { 'case sensitive routing': true, 'strict routing': true }],
  [
    'Fastify',
    { routerOptions: { caseSensitive: false, ignoreTrailingSlash: true, ignoreDuplicateSlashes: true } },
  ],
  ['Fastify', { routerOptions: { useSemicolonDelimiter: true } }],
  ['Hono', { strict: false }],
]

test.each(ROUTERS)('the table reads a target as the router of %s %j does', async (name, settings) => {
  const [bare, mounted] = await Promise.all(
    [undefined, acme({ routes: TABLE })].map((policy) => serveApp(name, policy, ROUTES, settings)),
  )
  const wrong = []
  for (const target of new Set(TARGETS)) {
    const [twins, ours] = [await bare.send(target), await mounted.send(target)]
    const came = `${outcome(ours)} ${ours.warnings.join().match(/<.*>/) ?? ''}`
    if (twins.status !== 200) {
      // No handler runs, so a refusal of ours may stand in for the router's.
      if (ours.status < 400 || (ours.status >= 500 && twins.status < 500)) wrong.push(`${target}: ${came}`)
      continue
    }
    const isUnknown = Object.keys(twins.json.query).some((key) => key !== 'q')
    const wanted = isUnknown ? '400 query_parameter_unknown' : `${outcome(twins)} <${twins.json.path}>`
    if (!came.startsWith(wanted)) wrong.push(`${target}: ${came}, not ${wanted}`)
  }
  expectNone(wrong)
})

describe.each(FRAMEWORKS)('%s', (name) => {
  const ran = () => ({ value: ['ran'] })

  test('gives a route its own policy, and no other route', async () => {
    const routes = {
      'POST /bulk': { consumes: ['application/x-ndjson'] },
      'GET /files/*': { produces: ['*/*'] },
    }
    const api = await serveApp(name, acme({ routes }), {
      'POST /bulk': ran,
      'PUT /bulk': ran,
      'GET /files/a/b': ran,
      'GET /filesystem': ran,
    })
    const lines = { headers: { 'content-type': 'application/x-ndjson' }, body: '{}\n{}\n' }
    const image = { headers: { accept: 'image/png' } }
    const answers = [
      await api.send('/bulk', lines),
      await api.send('/bulk', { headers: JSON_BODY, body: '{}' }),
      await api.send('/bulk', { ...lines, method: 'PUT' }),
      await api.send('/files/a/b', image),
      await api.send('/files/a/b', { ...image, method: 'HEAD' }),
      await api.send('/filesystem', image),
    ]
    expect(answers.map(({ status }) => status)).toEqual([200, 415, 415, 200, 200, 406])
  })

  test("keeps a removed route from 8, though a current route's part would cover it", async () => {
    const get = { responses: { 200: { description: '' } } }
    const documentOf = (version, paths) =>
      loadOpenApi({
        openapi: '3.1.0',
        info: { title: '', version },
        paths: Object.fromEntries(paths.map((path) => [path, { get }])),
      })
    const previous = await documentOf('7', ['/authors/{id}', '/authors/top'])
    const api = await serveApp(
      name,
      withOpenApi(acme(), await documentOf('8', ['/authors/{id}']), { previous }),
      ROUTES,
    )
    expect(outcome(await api.send('/authors/top'))).toBe('404 route_removed')
    expect((await api.send('/authors/top', { headers: { accept: twin(7) } })).json.path).toBe('/authors/top')
  })
})

describe('a target that is rewritten before the mount is read as rewritten', () => {
  const rewrite = (url) => url.replace('/writers', '/authors')
  const policy = () => acme({ routes: TABLE })
  const expectRefusal = async (api) =>
    expect(outcome(await api.send('/writers?other=1'))).toBe('400 query_parameter_unknown')

  test.each([EXPRESS_4, EXPRESS_5])('$name', async ({ express, mount }) => {
    const app = express().use((req, _res, next) => next(void Object.assign(req, { url: rewrite(req.url) })))
    await expectRefusal(await serveListener(mount(app, policy()).get('/authors', (_req, res) => res.end())))
  })

  test.each([KOA_2, KOA_3])('$name', async ({ Koa, mount }) => {
    const app = new Koa().use((ctx, next) => next(Object.assign(ctx, { url: rewrite(ctx.url) })))
    await expectRefusal(await serveListener(mount(app, policy()).callback()))
  })

  test('Fastify', async () =>
    expectRefusal(await serveApp('Fastify', policy(), ROUTES, { rewriteUrl: ({ url }) => rewrite(url) })))

  test('Hono', async () =>
    expectRefusal(
      await serveApp('Hono', policy(), ROUTES, { getPath: ({ url }) => rewrite(new URL(url).pathname) }),
    ))
})

describe("a client's text never becomes a label", () => {
  class Reader extends MetricReader {
    async onShutdown() {}
    async onForceFlush() {}
  }

  async function expectCleanLabels(serve, paths, series) {
    const reader = new Reader()
    const policy = acme({ usage: true, meter: new MeterProvider({ readers: [reader] }).getMeter('books') })
    const api = await serve(policy)
    for (const path of paths) await api.send(path)
    await api.send('/zebra', { method: 'PROPFIND', headers: { accept: 'zebra/zebra' } })
    await new Promise(setImmediate)
    const { metrics } = (await reader.collect()).resourceMetrics.scopeMetrics[0]
    const labels = metrics.flatMap(({ dataPoints }) => dataPoints.map(({ attributes }) => attributes))
    const routes = labels.map(({ route }) => route).filter(Boolean)
    expect(JSON.stringify([labels, policy.usage().map(({ route }) => route)])).not.toMatch(/zebra/i)
    expect(routes.length).toBeGreaterThan(0)
    expect(routes.length, routes.join()).toBeLessThanOrEqual(series)
  }

  test.each(FRAMEWORKS)('%s', (name) =>
    expectCleanLabels(
      (policy) => serveApp(name, policy, ROUTES),
      ['/authors/zebra', '/authors/1', '/zebra', '/zebra/2'],
      2,
    ),
  )

  describe.each([
    ['/shop', ['/shop', '/SHOP', '/sHop']],
    ['/shop-:id', ['/shop-1', '/shop-zebra']],
    ['/shops/:id', ['/shops/zebra', '/shops/shops', '/shops/%7Aebra']],
    [/^\/shop\w+/, ['/shopzebra', '/shop1']],
  ])('under a router at %s', (prefix, spellings) => {
    const paths = spellings.map((path) => `${path}/books`)
    test.each([EXPRESS_4, EXPRESS_5])('$name', ({ express, mount }) => {
      const router = express.Router().get('/books', (_req, res) => res.json([]))
      return expectCleanLabels(
        (policy) => serveListener(mount(express(), policy).use(prefix, router)),
        paths,
        1,
      )
    })
  })

  test.each([KOA_2, KOA_3])('under koa-mount and a prefix in $name', ({ Koa, mount }) => {
    const router = new Router({ prefix: '/:shop' }).get('/books', (ctx) => Object.assign(ctx, { body: [] }))
    const serve = (policy) =>
      serveListener(mount(new Koa(), policy).use(koaMount('/api', router.routes())).callback())
    return expectCleanLabels(serve, ['/api/zebra/books', '/api/1/BOOKS'], 1)
  })
})
