import { readdirSync, readFileSync } from 'node:fs'
import { Validator } from '@seriousme/openapi-schema-validator'
import { checkOpenApi, diffOpenApi, emitOpenApi, loadOpenApi } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import { failures, idsOf } from '../openapi/proof/documents.js'
import { inCorpus } from './corpus.js'

const load = (...names) => loadOpenApi(inCorpus('openapi', ...names))
const DOCUMENTS = readdirSync(inCorpus('openapi'), { recursive: true }).filter(
  (name) => /\.(json|yaml)$/.test(name) && !/pairs\.json$|petstore-separate(?!.*swagger\.)/.test(name),
)

test("oasdiff's pairs get its verdict, with no false alarm", async () => {
  const pairs = JSON.parse(readFileSync(inCorpus('openapi/oasdiff/pairs.json'), 'utf8'))
  const wrong = []
  for (const pair of pairs) {
    const findings = await diffOpenApi(await load('oasdiff', pair.old), await load('oasdiff', pair.new))
    if (failures(findings).length > 0 !== pair.breaking) wrong.push(pair)
  }
  expect(wrong.filter(({ breaking }) => !breaking)).toEqual([])
  expect(wrong.length / pairs.length, JSON.stringify(wrong)).toBeLessThanOrEqual(0.05)
})

test.each(DOCUMENTS)('%s can be used, and does not differ from itself', async (name) => {
  expect((await checkOpenApi(inCorpus('openapi', name))).errors).toEqual([])
  expect(await diffOpenApi(await load(name), await load(name))).toEqual([])
})

test.each(DOCUMENTS.filter((name) => /^(oai|adyen)/.test(name)))(
  'what is emitted for %s is valid, and says the same',
  async (name) => {
    const document = await load(name)
    const emitted = emitOpenApi(document, { vendor: 'acme', major: 7 })
    expect(await new Validator().validate(structuredClone(emitted))).toEqual({ valid: true })
    const findings = await diffOpenApi(document, await loadOpenApi(emitted))
    expect(failures(findings).filter((id) => !id.startsWith('media-type-'))).toEqual([])
  },
)

test('Elasticsearch 8.17 against 9.0 names each break once, with its line', async () => {
  const findings = await diffOpenApi(
    await load('elasticsearch/8.17.json'),
    await load('elasticsearch/9.0-pre.json'),
  )
  expect(failures(findings)).toContain('parameter-removed:GET /_alias query.local')
  expect(new Set(findings.map(({ id }) => id)).size).toBe(findings.length)
  expect(findings.filter(({ line, operations }) => !line || operations.length === 0)).toEqual([])
})

describe('Adyen Checkout 71 to 72', async () => {
  const [old, now] = await Promise.all([71, 72].map((major) => load(`adyen/CheckoutService-v${major}.yaml`)))
  // `type` is optional in this union, so only a function can tell which branch now needs a holder.
  const withHolder = (method) =>
    method.type === 'directdebit_AU' || 'bankBranchCode' in method
      ? { holderName: 'unknown', ...method }
      : method
  const schemas = {
    Donation: { converted: { response: (donation) => ({ donationType: 'fixedAmounts', ...donation }) } },
    DonationPaymentRequest: {
      removed: { additionalData: {}, conversionId: {}, deliverAt: {}, threeDSAuthenticationOnly: {} },
    },
    PaymentAmountUpdateRequest: { removed: { enhancedSchemeData: {} } },
    PaymentAmountUpdateResponse: {
      added: { adjustAuthorisationData: {} },
      values: { status: { received: ['received', 'authorised', 'refused'] } },
    },
    PaymentCancelRequest: { removed: { enhancedSchemeData: {} } },
    PaymentRequest: { removed: { conversionId: {} }, converted: { paymentMethod: { request: withHolder } } },
    PaymentReversalRequest: { removed: { enhancedSchemeData: {} } },
    StandalonePaymentCancelRequest: { removed: { enhancedSchemeData: {} } },
    StoredPaymentMethodResource: { added: { billingAddress: {}, createdAt: {}, firstPspReference: {} } },
  }
  const accept = Object.entries({
    BillingAddress: ['postalCode', 'stateOrProvince'],
    CreateCheckoutSessionRequest: ['returnUrl'],
    DeliveryAddress: ['postalCode', 'stateOrProvince'],
    DonationPaymentRequest: ['returnUrl'],
    PaymentRequest: [
      'reference',
      'returnUrl',
      'shopperEmail',
      'shopperIP',
      'socialSecurityNumber',
      'telephoneNumber',
    ],
  }).flatMap(([name, fields]) => fields.map((field) => `max-length-changed:${name}.${field}`))
  const run = (options) => diffOpenApi(old, now, { changes: { 71: { schemas } }, accept, ...options })

  test('passes with its changes and its tighter lengths accepted, also on samples', async () => {
    const findings = await run({ samples: 50 })
    expect(idsOf(findings, 'breaking', 'invalid', 'unclear', 'unused')).toEqual([
      'base-path-removed:servers:/v71',
    ])
    expect(failures(findings)).toEqual([])
    expect(idsOf(findings, 'accepted').sort()).toEqual(accept.toSorted())
  })

  const entries = Object.entries(schemas).flatMap(([name, kinds]) =>
    Object.entries(kinds).flatMap(([kind, fields]) =>
      Object.keys(fields).map((field) => [name, kind, field]),
    ),
  )
  test.each(entries)('fails without %s.%s.%s', async (name, kind, field) => {
    const { [field]: _, ...others } = schemas[name][kind]
    const left = Object.keys(others).length > 0 ? others : undefined
    const findings = await run({
      changes: { 71: { schemas: { ...schemas, [name]: { ...schemas[name], [kind]: left } } } },
    })
    expect(idsOf(findings, 'breaking')).not.toEqual([])
    expect(idsOf(findings, 'invalid')).toEqual([])
  })

  test.each(accept)('fails unless %s is accepted', async (id) => {
    expect(failures(await run({ accept: accept.filter((other) => other !== id) }))).toEqual([id])
  })
})
