import { parse } from 'content-type'
import Negotiator from 'negotiator'
import semver from 'semver'

const VENDOR_JSON = 'application/vnd.acme+json'
const OFFERS = ['application/json', `${VENDOR_JSON}; compatible-with=8`, `${VENDOR_JSON}; compatible-with=7`]
const SERVED = new semver.Range('7.x || 8.x')

/** What an API author would write with the same three packages. It checks less than `negotiate` does. */
export function glue({ accept, contentType }) {
  const body = parse(contentType)
  if (body.type !== 'application/json' && body.type !== VENDOR_JSON) return undefined
  const responseType = new Negotiator({ headers: { accept } }).mediaType(OFFERS)
  if (!responseType) return undefined
  const named = parse(responseType).parameters['compatible-with']
  if (named !== body.parameters['compatible-with']) return undefined
  const version = semver.coerce(named ?? '8')
  return SERVED.test(version) ? { version: version.major, responseType } : undefined
}
