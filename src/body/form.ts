import { RefusalError } from '../negotiation/refusal.js'
import type { Codec } from './codec-contract.js'
import { FormFields } from './form-fields.js'
import { type FilePart, joinMultipart, splitMultipart } from './multipart.js'

export const MULTIPART = 'multipart/form-data'
export const URLENCODED = 'application/x-www-form-urlencoded'

export const isForm = (type: string | undefined) => type === MULTIPART || type === URLENCODED

/** A codec for one form, which it writes back with the same boundary. */
export function formCodec(type: string, isWhole?: (name: string) => boolean): Codec {
  const fields = new FormFields<FilePart>(isWhole)
  if (type === URLENCODED) {
    return {
      types: [type],
      decode: (body) => fields.read(new URLSearchParams(`?${body.text()}`)),
      encode: (value) => new URLSearchParams(fields.write(value) as [string, string][]).toString(),
    }
  }
  return {
    types: [type],
    decode: ({ bytes, parameters }) => fields.read(splitMultipart(bytes, parameters.boundary ?? '')),
    encode(value, { boundary = '' }) {
      const parts = fields.write(value)
      const holdsBoundary = parts.some(
        ([, text]) => typeof text === 'string' && `\r\n${text}`.includes(`\r\n--${boundary}`),
      )
      if (holdsBoundary)
        throw new RefusalError('body_invalid', "A field holds the form's boundary. Choose another.")
      return joinMultipart(parts, boundary)
    },
  }
}
