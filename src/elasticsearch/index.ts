import { cbor, csv, smile, text, tsv, yaml } from '../codecs/index.js'
import { createPolicy, type Policy, type PolicyOptions } from '../index.js'
import { isRecord } from '../options/checks.js'
import type { HistoryOptions } from '../policy/options.js'
import { bulkRoutes } from './bulk.js'
import { renderRefusal } from './errors.js'

const DOCUMENT_FORMATS = {
  json: 'application/json',
  ndjson: 'application/x-ndjson',
  yaml: 'application/yaml',
  cbor: 'application/cbor',
  smile: 'application/smile',
}

const FORMATS = { ...DOCUMENT_FORMATS, txt: 'text/plain', csv: 'text/csv', tsv: 'text/tab-separated-values' }

// The default of http.max_content_length.
const BODY_BYTES = 100 * 1024 * 1024

/** What is no object is left for `createPolicy` to refuse. */
const laidOver = <Option>(preset: Option, given: Option | undefined): Option =>
  isRecord(given) ? { ...preset, ...given } : (given ?? preset)

/**
 * A policy that speaks Elasticsearch's protocol. Any option replaces the preset's, but `limits` and `routes`
 * are merged. Unless `codecs` is replaced, it needs the package `cborg`.
 *
 * @example
 * app.use(compatibleWith(createElasticsearchPolicy({ version: '9.1.0' })))
 */
export function createElasticsearchPolicy(
  options: Partial<PolicyOptions> & (Pick<PolicyOptions, 'version'> | Pick<HistoryOptions, 'versions'>),
): Policy {
  const codecs = options?.codecs ?? [yaml(), cbor(), smile(), text(), csv(), tsv()]
  return createPolicy({
    vendor: 'elasticsearch',
    // The official clients show only the warnings of this agent.
    agent: 'Elasticsearch',
    consumes: Object.values(DOCUMENT_FORMATS),
    produces: Object.values(FORMATS),
    formatParameter: { name: 'format', values: { ...FORMATS, text: FORMATS.txt } },
    exemptQuery: ['pretty', 'human', 'error_trace', 'filter_path'],
    refusals: renderRefusal,
    numbers: 'exact',
    ...options,
    codecs,
    limits: laidOver({ bodyBytes: BODY_BYTES }, options?.limits),
    routes: laidOver(bulkRoutes(codecs), options?.routes),
  })
}
