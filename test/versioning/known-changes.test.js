// Breaking changes from the published histories of real APIs, reduced to the fields that they touch.
import { expect, test } from 'vitest'
import { answering, serveRelease } from '../support/releases.js'

const lookUp = async (id) => ({ id, found: true })
const withLookUp = (field, key) => ({
  converted: async (body) => ({ ...body, [field]: await lookUp(body[key]) }),
})

test.each([
  [
    'a prefix goes (Elasticsearch)',
    '/_security/*',
    { was: '/_xpack/security/*' },
    'PUT /_xpack/security/user/a',
    'PUT /_security/user/a',
  ],
  [
    'two routes merge (Elasticsearch)',
    'POST /{index}/_flush',
    { was: 'POST /{index}/_flush/synced' },
    'POST /a/_flush/synced',
    'POST /a/_flush',
  ],
  [
    'every path moves (Airflow)',
    '/api/v2/*',
    { was: '/api/v1/*' },
    'GET /api/v1/dags?limit=1',
    'GET /api/v2/dags?limit=1',
  ],
  [
    'a path is renamed (Airflow)',
    'GET /assets/{uri}/queuedEvents',
    { was: 'GET /datasets/{uri}/queuedEvent' },
    'GET /datasets/s3%3Aa/queuedEvent',
    'GET /assets/s3%3Aa/queuedEvents',
  ],
  [
    'a part moves to the query (Airflow)',
    'GET /dag-runs/previous',
    { was: 'GET /dag-runs/{dag}/previous', moved: { 'path.dag': 'query.dag_id' } },
    'GET /dag-runs/a/previous',
    'GET /dag-runs/previous?dag_id=a',
  ],
  [
    'a list repeats (Airflow)',
    'GET /x',
    { query: { retyped: { tags: { was: 'commas', now: 'list' } } } },
    'GET /x?tags=a,b',
    'GET /x?tags=a&tags=b',
  ],
  [
    'a parameter is renamed (Docker)',
    'POST /x',
    { query: { renamed: { 'keep-storage': 'reserved-space' } } },
    'POST /x?keep-storage=1',
    'POST /x?reserved-space=1',
  ],
  [
    'a parameter goes (Elasticsearch)',
    'GET /x',
    { query: { removed: ['local'] } },
    'GET /x?local=true&v',
    'GET /x?v',
  ],
])('a URL where %s', async (_, key, changes, old, current) => {
  const { call } = await serveRelease({ operations: { [key]: changes } })
  expect((await call(old)).app.request).toBe(current)
})

test.each([
  [
    'a field is renamed (Notion)',
    { renamed: { archived: 'in_trash' } },
    { archived: true },
    { in_trash: true },
  ],
  [
    'a field moves (Kubernetes)',
    { renamed: { serviceName: 'service.name' } },
    { serviceName: 'a' },
    { service: { name: 'a' } },
  ],
  [
    'a value is renamed (Keygen)',
    { values: { status: { NOT_PUBLISHED: 'DRAFT' } } },
    { status: 'NOT_PUBLISHED' },
    { status: 'DRAFT' },
  ],
  ['validation is tighter (Elasticsearch)', { values: { from: { '-1': 0 } } }, { from: -1 }, { from: 0 }],
  [
    'a nested default changes (Elasticsearch)',
    { defaults: { 'settings.compress': { request: false } } },
    { settings: {} },
    { settings: { compress: false } },
  ],
  [
    'defaults change (Kubernetes)',
    { defaults: { failurePolicy: { request: 'Ignore' }, timeoutSeconds: { request: 30 } } },
    { timeoutSeconds: 5 },
    { failurePolicy: 'Ignore', timeoutSeconds: 5 },
  ],
  [
    'fields lose their defaults (Kubernetes)',
    {
      defaults: {
        versions: { request: ['v1beta1'] },
        'paths.pathType': { request: 'ImplementationSpecific' },
      },
    },
    { paths: [{}] },
    { versions: ['v1beta1'], paths: [{ pathType: 'ImplementationSpecific' }] },
  ],
  [
    'a field must be sent, and may be null (Airflow)',
    { defaults: { logical_date: { request: null } } },
    {},
    { logical_date: null },
  ],
  [
    'a field splits in two (Intercom)',
    { renamed: { limit: 'conversation_limit' }, added: { ticket_limit: { from: 'limit' } } },
    { limit: 3 },
    { conversation_limit: 3, ticket_limit: 3 },
  ],
  [
    'a required field was derived (Kubernetes)',
    { defaults: { selector: { request: ({ template }) => ({ matchLabels: template.labels }) } } },
    { template: { labels: { a: 1 } } },
    { template: { labels: { a: 1 } }, selector: { matchLabels: { a: 1 } } },
  ],
  [
    'behaviour changes, and has a switch (Docker)',
    { added: { 'Mounts.NonRecursive': { request: ({ ReadOnly }) => ReadOnly } } },
    { Mounts: [{ ReadOnly: true }] },
    { Mounts: [{ ReadOnly: true, NonRecursive: true }] },
  ],
])('a request where %s', async (_, request, old, current) => {
  const { call } = await serveRelease({ operations: { 'POST /x': { request } } })
  expect((await call('POST /x', { body: old })).app.body).toEqual(current)
})

test.each([
  ['a field is new (Airflow)', { added: ['note'] }, { id: 1, note: 'a' }, { id: 1 }],
  [
    'a constant goes (Elasticsearch)',
    { removed: { 'hits._type': { response: '_doc' } } },
    { hits: [{}] },
    { hits: [{ _type: '_doc' }] },
  ],
  [
    'a double goes (GitHub, Keygen)',
    { removed: { rate: { from: 'resources.core' } } },
    { resources: { core: { a: 1 } } },
    { resources: { core: { a: 1 } }, rate: { a: 1 } },
  ],
  [
    'a first item goes (GitHub)',
    { removed: { assignee: { from: 'assignees.0', response: null } } },
    [{ assignees: ['a'] }, { assignees: [] }],
    [
      { assignees: ['a'], assignee: 'a' },
      { assignees: [], assignee: null },
    ],
  ],
  [
    'a nested double goes (Docker)',
    { removed: { 'Net.Gateway': { from: 'Networks.bridge.Gateway' } } },
    { Net: { Networks: { bridge: { Gateway: 'g' } } } },
    { Net: { Networks: { bridge: { Gateway: 'g' } }, Gateway: 'g' } },
  ],
  [
    'ids become numbers (Intercom)',
    { retyped: { admin_id: { was: 'string', now: 'number' } } },
    { admin_id: 7 },
    { admin_id: '7' },
  ],
  [
    'one object becomes a page (Intercom)',
    { wrapped: 'data.0' },
    { data: [{ id: 1 }], pages: {} },
    { id: 1 },
  ],
  [
    'empty fields are left out (Docker)',
    { defaults: { Created: { response: '0001-01-01T00:00:00Z' }, 'Config.User': { response: '' } } },
    { Config: {} },
    { Created: '0001-01-01T00:00:00Z', Config: { User: '' } },
  ],
  [
    'a placeholder becomes a count (Docker)',
    { added: ['Containers'], removed: { Containers: { response: -1 } } },
    { Containers: 3 },
    { Containers: -1 },
  ],
  [
    'a cursor becomes a URL (Stripe)',
    { removed: { page: { response: ({ url }) => new URL(url).searchParams.get('page') } }, added: ['url'] },
    { url: 'https://a.example/?page=b' },
    { page: 'b' },
  ],
  [
    'a list gets more members (Intercom)',
    { converted: (all) => all.filter(({ parent }) => !parent) },
    [{ id: 1 }, { id: 2, parent: 1 }],
    [{ id: 1 }],
  ],
  [
    'an object gives way to its id (Stripe, GitHub, Keygen, Notion)',
    withLookUp('charge', 'latest'),
    { latest: 'c' },
    { latest: 'c', charge: { id: 'c', found: true } },
  ],
])('a response where %s', async (_, response, current, old) => {
  const { call } = await serveRelease({ operations: { 'GET /x': { response } } })
  expect((await call('GET /x', { answer: current })).json).toEqual(old)
})

test('a status changes (GitHub)', async () => {
  const { call } = await serveRelease({ operations: { 'DELETE /x': { status: { 204: 202 } } } })
  const { status, text } = await call('DELETE /x', { answer: answering(202, {}) })
  expect([status, text]).toEqual([204, ''])
})

test('problem documents give way to a lone detail, and a code is renamed (Airflow, Keygen)', async () => {
  const removed = { type: { response: 'about:blank' }, status: { response: (_, { status }) => status } }
  const { call } = await serveRelease({
    errors: { removed, values: { code: { USER_NOT_FOUND: 'OWNER_NOT_FOUND' } } },
  })
  const { json } = await call('GET /x', { answer: answering(404, { detail: 'no', code: 'OWNER_NOT_FOUND' }) })
  expect(json).toEqual({ detail: 'no', code: 'USER_NOT_FOUND', type: 'about:blank', status: 404 })
})
