import { jsonAsLines } from '../body/json-lines.js'
import type { Codec, PolicyOptions } from '../index.js'

const BULK_PATHS = [
  ...['_bulk', '_msearch'].flatMap((name) => [`/${name}`, `/{index}/${name}`, `/{index}/{type}/${name}`]),
  '/_fleet/_fleet_msearch',
  '/{index}/_fleet/_fleet_msearch',
  '/_monitoring/bulk',
  '/_monitoring/{type}/bulk',
  '/_ml/anomaly_detectors/{job_id}/_data',
]

/** Each ends in `/*`, so that a user's own entry for the path is laid over it and does not replace it. */
export function bulkRoutes(codecs: readonly Codec[]): PolicyOptions['routes'] {
  // A JSON codec of the user's own comes later, and so wins.
  const options = { codecs: Array.isArray(codecs) ? [jsonAsLines, ...codecs] : codecs }
  return Object.fromEntries(BULK_PATHS.map((path) => [`${path}/*`, options]))
}
