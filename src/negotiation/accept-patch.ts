import type { HeaderRules } from './header-rules.js'
import { type Refusal, refuse } from './refusal.js'

/** RFC 5789 §2.2: a 415 to a PATCH lists the patch formats. Any other refusal is returned as it is. */
export function withAcceptPatch(refusal: Refusal, method: string, { consumes }: HeaderRules): Refusal {
  if (refusal.status !== 415 || method !== 'PATCH') return refusal
  const headers = { 'accept-patch': consumes.plainNames.join(', '), ...refusal.headers }
  return refuse(refusal.code, refusal.detail, headers)
}
