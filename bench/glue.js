import { parse } from 'content-type'
import Negotiator from 'negotiator'

const VENDOR_JSON = 'application/vnd.acme+json'
const MAJORS = new Map([
  ['application/json', 8],
  [`${VENDOR_JSON}; compatible-with=8`, 8],
  [`${VENDOR_JSON}; compatible-with=7`, 7],
])
const OFFERS = [...MAJORS.keys()]

/** The least that an API author could write: one parse, one negotiation, one comparison. It checks far less. */
export function glue({ accept, contentType }) {
  const { type, parameters } = parse(contentType)
  if (type !== 'application/json' && type !== VENDOR_JSON) return undefined
  const responseType = new Negotiator({ headers: { accept } }).mediaType(OFFERS)
  const version = Number(parameters['compatible-with'] ?? 8)
  return version === MAJORS.get(responseType) ? { version, responseType } : undefined
}
