import Ajv from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/express'
import { withOpenApi } from 'compatible-with/openapi'
import express from 'express'
import { describe, expect, test } from 'vitest'
import { serveListener } from '../support/http.js'
import { changes, documentOf, fileOf } from './adyen-transfers.js'

const VERSIONS = [1, 2, 3, 4]
const JSON_TYPE = 'application/json'
const documents = Object.fromEntries(VERSIONS.map((version) => [version, documentOf(version)]))

/** Gives the faults of a value under one of a document's schemas. */
function validatorOf({ components: { schemas } }) {
  const ajv = addFormats(new Ajv({ strict: false, allErrors: true })).addSchema(
    { components: { schemas } },
    'api',
  )
  return ({ $ref }, value) =>
    ajv.validate(`api${$ref}`, value)
      ? []
      : ajv.errors.map(
          ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
        )
}
const faultsIn = Object.fromEntries(VERSIONS.map((version) => [version, validatorOf(documents[version])]))

const examplesOf = (version, message) =>
  Object.entries(message?.content?.[JSON_TYPE]?.examples ?? {}).map(([name, { $ref, value }]) => ({
    name,
    value: value ?? documents[version].components.examples[$ref.split('/').at(-1)].value,
  }))

const operationsOf = (version) =>
  Object.entries(documents[version].paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({ method, path, ...operation })),
  )

/** Every example of an answer that version 4 has for an operation. */
const answersOf = ({ method, path }) =>
  Object.entries(documents[4].paths[path][method].responses).flatMap(([status, response]) =>
    examplesOf(4, response).map((example) => ({ ...example, status: Number(status) })),
  )

/** A mock of version 4. It answers with the example that a header names, and keeps the faults of what it is sent. */
async function serveMock(previous) {
  const logged = []
  const logger = { warn: (_, message) => logged.push(message), error: ({ err }) => logged.push(err.message) }
  const versionFrom = { path: { pattern: '/btl/v{version}', app: '/btl/v4' } }
  const policy = createPolicy({ vendor: 'adyen', versions: VERSIONS, changes, versionFrom, logger })
  const app = express().use(compatibleWith(withOpenApi(policy, fileOf(4), { previous })), express.json())
  const received = []
  for (const operation of operationsOf(4)) {
    const { method, path, requestBody } = operation
    app[method](`/btl/v4${path.replace(/\{(\w+)\}/g, ':$1')}`, (req, res) => {
      if (requestBody)
        received.push({
          body: req.body,
          faults: faultsIn[4](requestBody.content[JSON_TYPE].schema, req.body),
        })
      const { status, value } = answersOf(operation)[Number(req.get('example'))]
      res.status(status).json(value)
    })
  }
  const api = await serveListener(app)
  function call(version, { method, path }, example, body) {
    const search =
      path === '/transactions' ? '?createdSince=2023-01-01T00:00:00Z&createdUntil=2024-01-01T00:00:00Z' : ''
    return api.send(`/btl/v${version}${path.replace(/\{\w+\}/g, 'X1')}${search}`, {
      method: method.toUpperCase(),
      headers: { example: String(example), ...(body && { 'content-type': JSON_TYPE }) },
      body: body && JSON.stringify(body),
    })
  }
  return { call, received, logged }
}

const EVERY_DOCUMENT = { 1: fileOf(1), 2: fileOf(2), 3: fileOf(3) }

describe.each([
  ['a document for each version', EVERY_DOCUMENT],
  ['a document for some', { 2: fileOf(2) }],
  ['only the current document', undefined],
])('with %s', (_, previous) => {
  test.each([
    [1, 10],
    [2, 10],
    [3, 15],
  ])('each answer to version %i is valid for its document', async (version, count) => {
    const { call } = await serveMock(previous)
    const results = []
    for (const operation of operationsOf(version)) {
      const [request] = examplesOf(version, operation.requestBody)
      for (const [index, { name }] of answersOf(operation).entries()) {
        const { status, json } = await call(
          version,
          operation,
          index,
          operation.requestBody && (request?.value ?? {}),
        )
        const response = status < 300 && operation.responses[status]
        const schema = response?.content?.[JSON_TYPE].schema
        const faults = response ? (schema ? faultsIn[version](schema, json) : []) : [`status ${status}`, json]
        results.push({ name: `${operation.path} ${name}`, faults })
      }
    }
    expect(results.filter(({ faults }) => faults.length > 0)).toEqual([])
    expect(results).toHaveLength(count)
  })

  test.each([1, 2, 3])(
    "each of version %i's examples of a transfer reaches the app as a valid one of version 4",
    async (version) => {
      const { call, received } = await serveMock(previous)
      const operation = operationsOf(version).find(({ path }) => path === '/transfers')
      const requests = examplesOf(version, operation.requestBody)
      for (const { value } of requests) await call(version, operation, 0, value)
      expect(received.map(({ faults }) => faults)).toEqual(requests.map(() => []))
      expect(received.map(({ body }) => body.amount)).toEqual(requests.map(({ value }) => value.amount))
    },
  )
})

test('a transfer between balance accounts keeps its meaning over three steps', async () => {
  const { call, received } = await serveMock(EVERY_DOCUMENT)
  const operation = { method: 'post', path: '/transfers' }
  const example = answersOf(operation).findIndex(({ value }) => value.category === 'internal')
  const amount = { value: 10000, currency: 'EUR' }
  const { status, json } = await call(1, operation, example, {
    source: { balanceAccountId: 'A' },
    destination: { balanceAccountId: 'B' },
    amount,
  })
  expect(received[0].body).toEqual({
    balanceAccountId: 'A',
    counterparty: { balanceAccountId: 'B' },
    amount,
    category: 'internal',
  })
  expect([status, json]).toMatchObject([
    200,
    {
      source: { balanceAccountId: 'BAB8B2C3D4E5F6G7H8D9J6GD4' },
      destination: { balanceAccountId: 'BA32272223222B5LPRFDW7J9G' },
      amount,
    },
  ])
})

test('what the steps do not carry is logged at start-up', async () => {
  const { logged } = await serveMock(EVERY_DOCUMENT)
  const idsIn = (message) => [...message.matchAll(/^ {2}(\S+): /gm)].map(([, id]) => id).sort()
  expect(logged.map(idsIn)).toEqual([
    [
      'max-length-changed:TransferInfo.description',
      'property-optional:Transfer.id',
      'property-removed:CounterpartyInfo.paymentInstrumentId',
      'property-removed:Transfer.counterparty.paymentInstrumentId',
    ],
    [
      'additional-properties-changed:Amount',
      'additional-properties-changed:InvalidField',
      'max-length-changed:Amount.currency',
      'max-length-changed:Transfer.referenceForBeneficiary',
      'min-length-changed:Amount.currency',
      'value-added:Transaction.type:subsidization',
    ],
    ['category', 'eventId', 'instructedAmount', 'type'].map((name) => `property-removed:Transaction.${name}`),
  ])
})
