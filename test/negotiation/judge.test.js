import { expect, test } from 'vitest'
import { compileHeaderRules } from '../../src/negotiation/header-rules.js'
import { judge } from '../../src/negotiation/judge.js'
import { twin, VENDOR_JSON } from '../support/http.js'

const rules = compileHeaderRules({
  vendor: 'Acme',
  version: 8,
  consumes: ['application/json', { type: 'multipart/mixed', parameters: { boundary: ['only'] } }],
  produces: [
    'application/json',
    'text/plain',
    { type: 'text/csv', parameters: { header: ['Present', 'absent'] } },
  ],
})

// Report mode goes by the whole list, so a fault too many would refuse a request that should pass.
test.each([
  ['*/*', 'a/b', ['content_type_unsupported']],
  ['a/b', 'a/b', ['content_type_unsupported', 'not_acceptable']],
  ['garbage', undefined, ['accept_invalid']],
  [twin(6), undefined, ['version_unsupported']],
  ['*/*', 'application/vnd.other+json; compatible-with=x', ['content_type_unsupported']],
  [twin(7), twin(7, 'xml'), ['content_type_unsupported']],
  ['*/*', ['application/json', 'application/json'], ['content_type_invalid']],
  ['*/*', 'multipart/mixed; boundary=other', ['parameter_unsupported']],
  ['*/*', 'application/json; a=1; b=2; B=3', ['content_type_invalid']],
  ['application/json, garbage', undefined, []],
  ['audio/*', undefined, ['not_acceptable']],
  ['application/json; other=utf-8', undefined, ['not_acceptable']],
])('Accept %s with Content-Type %s has the faults %j', (accept, contentType, codes) => {
  expect(judge(rules, accept, contentType).faults.map(({ code }) => code)).toEqual(codes)
})

test.each([
  ['', 'application/json'],
  ['text/csv;q=0.25, text/plain;q=0.24', 'text/csv'],
  ['text/csv;q=.25, text/plain;q=.24', 'text/csv'],
  ['text/plain;q=0.9, text/csv;q=1', 'text/csv'],
  ['text/plain;q=0.9, text/csv;q=1.000', 'text/csv'],
  ['text/*;q=0.1, */*', 'application/json'],
  ['text/csv;q=0.5, text/csv;q=0.9', 'text/csv'],
  ['text/csv;header=absent;q=0.1, text/csv;header=present', 'text/csv; header=Present'],
  ['text/csv;header=absent, text/csv;header=present;q=0.1', 'text/csv; header=absent'],
  ['text/csv;header=absent;q=0, text/csv;header=present;q=0', undefined],
])('Accept %s is answered as %s', (accept, label) => {
  expect(judge(rules, accept, undefined).result.responseContentType).toBe(label && `${label}; charset=utf-8`)
})

test.each([
  ['application/json', 'text/csv'],
  [`${VENDOR_JSON};q=0, */*`, 'text/csv'],
  [`a/b, ${twin(7)}`, 'text/vnd.acme+csv; compatible-with=7'],
])('with a forced format, Accept %s gives %s', (accept, label) => {
  const { result } = judge(rules, accept, undefined, rules.produces.byName.get('text/csv'))
  expect(result.responseContentType).toBe(`${label}; charset=utf-8`)
})
