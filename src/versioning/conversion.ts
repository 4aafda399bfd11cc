import { toPlainData } from '../body/plain-data.js'
import { type Migration, type MigrationContext, migrated } from './declare/migration.js'

/** What a conversion knows of its request. */
export interface ConversionContext extends MigrationContext {
  /** The plain type of the request's body, which tells a JSON Patch from a document. */
  readonly requestType?: string | undefined
  /** Counts a change that the request relied on. The name is the server's own text, never the client's. */
  used(change: string): void
}

/** New values for some headers, by lower-case name. Undefined removes one. */
export type HeaderChanges = Readonly<Record<string, string | undefined>>
export type HeaderReader = (name: string) => string | undefined

export interface ResponseConversion {
  /** Converts plain data, and leaves it as it is. */
  value(data: unknown, context: ConversionContext): unknown
  /** The same for JSON text, where that is faster. Undefined leaves the work to `value`. */
  json?(text: string, context: ConversionContext): string | undefined
}

/**
 * What every way of declaring a migration compiles to. A step is absent where it has nothing to do, never
 * alters its input, and may throw a RefusalError on the way in.
 */
export interface Conversion {
  /** Replaces the standard warning. `false` sends none. */
  readonly warning?: string | false | undefined
  /** Converts a query string, given without its "?". */
  query?(search: string, context: ConversionContext): string
  headers?(header: HeaderReader, context: ConversionContext): HeaderChanges
  request?(body: unknown, context: ConversionContext): unknown
  /** Whether a body of this plain type needs no conversion, as an image does where JSON is taken too. */
  skipsRequest?(type: string): boolean
  /** For an answer with this status of the current major, and this plain type. */
  response?(status: number, type: string): ResponseConversion | undefined
  responseHeaders?(header: HeaderReader, status: number, context: ConversionContext): HeaderChanges
  /** The previous major's status for one of the current major. */
  status?(status: number): number
}

const COMPILED = Symbol('compiled')

interface Compiled extends Migration {
  readonly [COMPILED]?: { readonly from: Migration; readonly conversion: Conversion }
}

/** A migration that stands for a conversion. It still does in a spread copy, but for a function that is replaced. */
export function withConversion(migration: Migration, conversion: Conversion): Migration {
  const compiled: Compiled = { ...migration, [COMPILED]: { from: migration, conversion } }
  return compiled
}

function compile(migration: Compiled): Conversion {
  const { from = {}, conversion = {} } = migration[COMPILED] ?? {}
  const down: ResponseConversion = {
    value: (data, context) => migrated(migration.response?.(toPlainData(data), context), 'response'),
  }
  const own: Conversion = {
    request:
      migration.request &&
      ((body, context) => migrated(migration.request?.(toPlainData(body), context), 'request')),
    response: migration.response && ((status) => (status < 400 ? down : undefined)),
  }
  return {
    ...conversion,
    warning: migration.warning,
    request: (migration.request === from.request ? conversion : own).request,
    response: (migration.response === from.response ? conversion : own).response,
  }
}

const conversions = new WeakMap<Migration, Conversion>()

export function conversionOf(migration: Migration): Conversion {
  let conversion = conversions.get(migration)
  if (!conversion) {
    conversion = compile(migration)
    conversions.set(migration, conversion)
  }
  return conversion
}
