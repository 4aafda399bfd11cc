import type { Conversion, ConversionContext } from '../versioning/conversion.js'

/** One conversion at work on one request, and what it has found. */
export class Migrating implements ConversionContext {
  readonly conversion: Conversion
  readonly version: number
  readonly requestType: string | undefined
  /** `mount` for the option `migrate`, which gives way to a route's own code for the previous major. */
  readonly origin: 'mount' | 'changed route' | 'removed route'
  readonly warnings: Set<string>
  readonly changes: Set<string>

  constructor(
    conversion: Conversion,
    { version, requestType }: Pick<ConversionContext, 'version' | 'requestType'>,
    origin: Migrating['origin'],
    before?: Migrating,
  ) {
    this.conversion = conversion
    this.version = version
    this.requestType = requestType
    this.origin = origin
    this.warnings = before?.warnings ?? new Set()
    this.changes = before?.changes ?? new Set()
  }

  readonly warn = (text: string): void => void this.warnings.add(String(text))
  readonly used = (change: string): void => void this.changes.add(change)
}
