import { CATALOGUE, REFUSAL_CODES, TITLES } from '../../negotiation/catalogue.js'

export const REFUSAL_SCHEMA = 'CompatibleWithRefusal'

export const refusalSchema = () => ({
  type: 'object',
  description: 'Why a request was not served (RFC 9457).',
  required: ['status', 'title', 'detail', 'code'],
  properties: {
    status: { type: 'integer' },
    title: { type: 'string' },
    detail: { type: 'string', description: 'What came, what is supported and what to send.' },
    // An open list, since later releases add codes.
    code: {
      type: 'string',
      description: 'The rule that was broken.',
      'x-extensible-enum': [...REFUSAL_CODES],
    },
  },
})

/** The statuses that an operation can be refused with. 404 and 405 are for what the document does not have. */
export function refusalsOf(hasBody: boolean): { status: string; description: string }[] {
  const statuses = hasBody ? ([400, 406, 413, 414, 415, 431] as const) : ([400, 406, 414, 431] as const)
  return statuses.map((status) => {
    const codes = REFUSAL_CODES.filter((code) => CATALOGUE[code] === status)
    return { status: String(status), description: `${TITLES[status]}: ${codes.join(', ')}.` }
  })
}

export const versionParameter = (name: string, version: string) => ({
  name,
  in: 'header',
  required: true,
  description: 'The version of the API that this document describes.',
  schema: { type: 'string', enum: [version], default: version },
})

export const NOTICE_HEADERS = {
  Warning: 'What the request used that is deprecated, and what to use instead.',
  Deprecation: 'When this operation or version was deprecated (RFC 9745).',
  Sunset: 'When this operation or version is to end (RFC 8594).',
  Link: 'Where to read about a deprecation.',
}

export const headerComponent = (name: string) => `CompatibleWith${name}`

export const noticeHeaders = () =>
  Object.fromEntries(
    Object.entries(NOTICE_HEADERS).map(([name, description]) => [
      headerComponent(name),
      { description, schema: { type: 'string' } },
    ]),
  )
