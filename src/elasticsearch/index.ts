import { cbor, csv, smile, text, tsv, yaml } from '../codecs/index.js'
import { createPolicy, type Policy, type PolicyOptions } from '../index.js'
import { renderRefusal } from './errors.js'

const DOCUMENT_FORMATS = {
  json: 'application/json',
  ndjson: 'application/x-ndjson',
  yaml: 'application/yaml',
  cbor: 'application/cbor',
  smile: 'application/smile',
}

const FORMATS = { ...DOCUMENT_FORMATS, txt: 'text/plain', csv: 'text/csv', tsv: 'text/tab-separated-values' }

/**
 * A policy that speaks Elasticsearch's protocol. Any option replaces the preset's. Unless `codecs` is
 * replaced, it needs the package `cborg`.
 *
 * @example
 * app.use(compatibleWith(createElasticsearchPolicy({ version: '9.1.0' })))
 */
export function createElasticsearchPolicy(
  options: Partial<PolicyOptions> & Pick<PolicyOptions, 'version'>,
): Policy {
  return createPolicy({
    vendor: 'elasticsearch',
    // The official clients show only the warnings of this agent.
    agent: 'Elasticsearch',
    consumes: Object.values(DOCUMENT_FORMATS),
    produces: Object.values(FORMATS),
    formatParameter: { name: 'format', values: { ...FORMATS, text: FORMATS.txt } },
    exemptQuery: ['pretty', 'human', 'error_trace', 'filter_path'],
    refusals: renderRefusal,
    ...options,
    codecs: options?.codecs ?? [yaml(), cbor(), smile(), text(), csv(), tsv()],
  })
}
