/** The status of every refusal. Those of the first group are the negotiation rules, in the order they are checked. */
export const CATALOGUE = {
  header_too_large: 431,
  content_type_missing: 415,
  content_type_invalid: 400,
  content_type_unsupported: 415,
  charset_unsupported: 415,
  parameter_unsupported: 415,
  accept_invalid: 400,
  version_required: 400,
  version_invalid: 400,
  version_unsupported: 400,
  version_gone: 410,
  version_mismatch: 400,
  not_acceptable: 406,

  route_removed: 404,
  method_not_allowed: 405,

  query_too_large: 414,
  query_parameter_unknown: 400,
  query_parameter_invalid: 400,

  body_required: 400,
  body_forbidden: 400,
  content_encoding_unsupported: 415,
  body_too_large: 413,
  body_encoding_invalid: 400,
  body_invalid: 400,
  body_too_complex: 400,
  field_conflict: 400,
} as const

export type RefusalCode = keyof typeof CATALOGUE

export const REFUSAL_CODES = Object.keys(CATALOGUE) as readonly RefusalCode[]

// RFC 9457 §4.2.1: a problem without a `type` takes the status phrase as its title.
export const TITLES = {
  400: 'Bad Request',
  404: 'Not Found',
  405: 'Method Not Allowed',
  406: 'Not Acceptable',
  410: 'Gone',
  413: 'Content Too Large',
  414: 'URI Too Long',
  415: 'Unsupported Media Type',
  431: 'Request Header Fields Too Large',
} as const
