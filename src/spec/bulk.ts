import { jsonAsLines } from '../body/json-lines.js'
import type { MediaTypeEntry } from '../negotiation/listed-type.js'
import type { PolicyOptions } from '../policy/options.js'
import type { SpecApi } from './model.js'

/** A spec lists only NDJSON for a bulk API. A policy that takes bulk bodies labelled JSON goes on doing so. */
export function withBulkAsJson(
  types: { readonly consumes: readonly MediaTypeEntry[] },
  endpoints: readonly { readonly api: SpecApi }[],
  base: PolicyOptions,
): Partial<PolicyOptions> {
  if (!endpoints.every(({ api }) => api.body?.bulk)) return types
  if (!Object.values(base.routes ?? {}).some(({ codecs }) => codecs?.includes(jsonAsLines))) return types
  const isListed = types.consumes.some(({ type }) => type === 'application/json')
  return {
    ...types,
    consumes: isListed ? types.consumes : [...types.consumes, 'application/json'],
    codecs: [jsonAsLines, ...(base.codecs ?? [])],
  }
}
