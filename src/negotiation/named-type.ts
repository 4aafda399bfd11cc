import type { HeaderRules } from './header-rules.js'
import { readVendorType, type VendorType } from './vendor.js'

/** A Content-Type or a range of Accept, with every spelling of this vendor's types resolved. */
export interface NamedType {
  /** `type/subtype` as it was sent, in lower case. */
  readonly essence: string
  /** The same without the vendor. */
  readonly plain: string
  readonly vendor: VendorType | undefined
  /** The text of `compatible-with`, else of the version in the subtype. Not yet checked, but in the list's case. */
  readonly version: string | undefined
  readonly parameters: Readonly<Record<string, string>>
}

export function nameType(
  rules: HeaderRules,
  essence: string,
  parameters: NamedType['parameters'],
): NamedType {
  const vendor = essence.includes('/vnd.') ? readVendorType(rules, essence) : undefined
  const sent = parameters['compatible-with'] ?? vendor?.version
  const version = rules.history.find(sent)?.name ?? sent
  return { essence, plain: vendor?.plain ?? essence, vendor, version, parameters }
}
