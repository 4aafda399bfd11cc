import { codecFor } from '../body/codec.js'
import { isJson } from '../body/encode.js'
import type { Agreement } from '../negotiation/outcome.js'
import type { Settings } from '../policy/settings.js'

// The app knows one representation, and tags that. Each other one gets a suffix, which the app never sees.

const TAG = /(?:W\/)?"[^"]*"|[^\s,]+/g
const SUFFIX = /--cw\.[\w.-]*(?="?$)/

/** Undefined for the current major as JSON, or as whatever else the app writes by itself. */
export function suffixFor({ codecs }: Settings, agreement: Agreement): string | undefined {
  const { version, compatible, responseType, responseParameters } = agreement
  const isEncoded =
    responseType !== 'application/json' &&
    !isJson(codecs, responseType) &&
    codecFor(codecs, responseType)?.encode
  if (!isEncoded) return compatible ? `--cw.${version}` : undefined
  const format = [responseType.split('/')[1], ...Object.entries(responseParameters).flat()].join('.')
  return `--cw.${version}.${format.replace(/[^\w.]/g, (char) => `-${char.charCodeAt(0).toString(16)}`)}`
}

export const withSuffix = (etag: string, suffix: string) =>
  etag.endsWith('"') ? `${etag.slice(0, -1)}${suffix}"` : etag + suffix

/** For a precondition on the resource's state, which is the same in every representation. */
export const withoutSuffixes = (tags: string) => tags.replace(TAG, (tag) => tag.replace(SUFFIX, ''))

/** For revalidation, where the tag of another representation must not match. */
export function onlyWithSuffix(tags: string, suffix: string): string {
  return tags.replace(TAG, (tag) => {
    if (tag === '*') return tag
    // Dropping the last tag would hand the decision to If-Modified-Since.
    return SUFFIX.exec(tag)?.[0] === suffix ? tag.replace(SUFFIX, '') : '"other"'
  })
}
