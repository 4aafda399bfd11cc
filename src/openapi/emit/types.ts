import { essenceOf } from '../../media-type/parse.js'
import { isUpload } from '../../media-type/uploads.js'
import { twinOf } from '../../negotiation/listed-type.js'
import { covers, isProblem } from '../../negotiation/type-list.js'
import { compileVendor, readVendorType } from '../../negotiation/vendor.js'
import type { Direction } from '../../versioning/run/plan.js'

export type Json = Record<string, unknown>

/** What a client puts into a media type to name its version. */
export interface VendorVersion {
  readonly vendor: string
  readonly version: string
}

/** The labels under which a client of the version sends or asks for a documented type, the versioned one first. */
function labelsOf(label: string, direction: Direction, { vendor, version }: VendorVersion): string[] {
  const essence = essenceOf(label)
  const own = readVendorType(compileVendor(vendor, {}), essence)
  if (own && !own.plain) return [label]
  const plain = own?.plain ?? essence.replace('/*+', '/')
  const parameters = label
    .split(';')
    .slice(1)
    .filter((parameter) => !/^\s*compatible-with=/i.test(parameter))
  const versioned = (type: string) =>
    [twinOf(type, vendor), ...parameters, ` compatible-with=${version}`].join(';')
  if (plain.includes('*'))
    return covers(plain, 'application/json') ? [versioned('application/json'), label] : [label]
  if (isProblem(plain) || !plain.includes('/')) return [label]
  if (!isUpload(plain)) return [versioned(plain)]
  return direction === 'request' ? [label] : [versioned(plain), label]
}

export function withVendorTypes(content: Json, direction: Direction, naming: VendorVersion): Json {
  const labelled = new Map<string, unknown>()
  for (const [written, media] of Object.entries(content))
    for (const label of labelsOf(written, direction, naming))
      if (!labelled.has(label) || !written.includes('*')) labelled.set(label, media)
  return Object.fromEntries(labelled)
}

/** OpenAPI can state `Accept` only as a response's type, so an answer without a body needs one too. */
export const versionOnly = (naming: VendorVersion): Json =>
  withVendorTypes({ 'application/json': {} }, 'response', naming)
