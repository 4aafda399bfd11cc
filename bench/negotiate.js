import { deepStrictEqual } from 'node:assert'
import hapi from '@hapi/accept'
import { createPolicy } from 'compatible-with'
import { glue } from './glue.js'
import { calls, fresh, interleave, report } from './measure.js'

const twin = (version) => `application/vnd.acme+json; compatible-with=${version}`
// Its offers take no parameters.
const HAPI_OFFERS = ['application/json', 'application/vnd.acme+json']
const FEW = [
  [twin(7), twin(7)],
  [twin(8), twin(8)],
  ['application/json, text/plain, */*', 'application/json'],
  ['*/*', 'application/json; charset=utf-8'],
]

function distinct(at) {
  const [accept, contentType] = FEW[at % FEW.length]
  return [`${accept}, application/x-${at};q=0.1`, contentType]
}

const LOADS = [
  ['a few header pairs repeating', 50, (at) => FEW[at % FEW.length]],
  ['200 distinct pairs repeating', undefined, (at) => distinct(at % 200)],
  ['an Accept never seen before', 1, distinct],
]

for (const [title, target, pairAt] of LOADS) {
  const policy = createPolicy({ vendor: 'acme', version: '8.4.0' })
  function input(at) {
    const [accept, contentType] = pairAt(at).map(fresh)
    return { accept, contentType, hasBody: true }
  }
  for (const at of FEW.keys()) {
    const { version, responseContentType } = policy.with({}).negotiate(input(at))
    deepStrictEqual(glue(input(at)), {
      version,
      responseType: responseContentType.replace('; charset=utf-8', ''),
    })
  }
  const contenders = {
    'compatible-with': calls((request) => policy.negotiate(request).ok, input),
    'lean glue': calls(glue, input),
    '@hapi/accept (Accept only)': calls(({ accept }) => hapi.mediaType(accept, HAPI_OFFERS), input),
  }
  report(
    `negotiate, ${title}`,
    await interleave(contenders, { rounds: 31, warmUp: 5 }),
    target && { 'lean glue': target },
  )
}
