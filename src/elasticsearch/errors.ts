import { asVendorJson } from '../body/encode.js'
import type { Refusal, RefusalCode, RefusalResponse, RequestInfo } from '../index.js'

const EXCEPTIONS: Partial<Record<RefusalCode, string>> = {
  content_type_invalid: 'media_type_header_exception',
  accept_invalid: 'media_type_header_exception',
  version_invalid: 'media_type_header_exception',
  version_unsupported: 'media_type_header_exception',
  version_gone: 'media_type_header_exception',
  version_required: 'media_type_header_exception',
  version_mismatch: 'media_type_header_exception',
  body_required: 'parse_exception',
  body_encoding_invalid: 'parse_exception',
  body_invalid: 'parse_exception',
  body_too_complex: 'parse_exception',
}

function unsupportedType(header: string): string {
  const printable = header.replace(/\p{Cc}/gu, ' ')
  return `Content-Type header [${printable.length > 200 ? `${printable.slice(0, 197)}...` : printable}] is not supported`
}

const simple = (status: number, error: string): RefusalResponse => ({ status, body: { error, status } })

function shapeOf({ code, status, detail }: Refusal, request: RequestInfo): RefusalResponse {
  switch (code) {
    case 'content_type_missing':
      return simple(406, 'Content-Type header is missing')
    case 'content_type_unsupported':
    case 'charset_unsupported':
    case 'parameter_unsupported':
      return simple(406, unsupportedType(request.header('content-type') ?? ''))
    case 'not_acceptable':
    case 'method_not_allowed':
      return simple(status, detail)
    default: {
      const cause = { type: EXCEPTIONS[code] ?? 'illegal_argument_exception', reason: detail }
      return { body: { error: { root_cause: [cause], ...cause }, status } }
    }
  }
}

/** A refusal in the shapes that Elasticsearch's clients know how to show, under the vendor type they asked for. */
export function renderRefusal(refusal: Refusal, request: RequestInfo): RefusalResponse {
  const label = asVendorJson(request.responseContentType ?? '')
  return { ...shapeOf(refusal, request), headers: label ? { 'content-type': label } : {} }
}
