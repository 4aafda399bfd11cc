import { toPlainData } from '../body/plain-data.js'
import { type Migration, type MigrationContext, migrated } from './declare/migration.js'

/** A request's method, and its path: still percent-encoded, and without the query string. */
export interface Target {
  readonly method: string
  readonly path: string
}

/** A request's head, as the client sent it. */
export interface SentHead extends Target {
  /** The query string, without its "?". */
  readonly search: string
  /** The host that the client called, which tells a link to this API from a link to another. */
  readonly host: string | undefined
  header(name: string): string | undefined
}

/** What a conversion knows of its request. One object serves the request and its answer. */
export interface ConversionContext extends MigrationContext {
  /** Absent where a value is converted outside a request, as for a webhook. */
  readonly sent?: SentHead | undefined
  /** Tells the operator of something in the declarations that needs a look, once for each text. */
  advise?(text: string): void
  /** The plain type of the request's body, which tells a JSON Patch from a document. */
  readonly requestType?: string | undefined
  /** Counts a change that the request relied on. The name is the server's own text, never the client's. */
  used(change: string): void
}

/** New values for some headers, by lower-case name. Undefined removes one. */
export type HeaderChanges = Readonly<Record<string, string | undefined>>
export type HeaderReader = (name: string) => string | undefined

export interface ResponseConversion {
  /** Converts plain data, and leaves it as it is. It returns a promise only where a user's function does. */
  value(data: unknown, context: ConversionContext): unknown
  /** The same for JSON text, where that is faster. Undefined leaves the work to `value`. */
  json?(text: string, context: ConversionContext): string | undefined
  /** Whether a list converts to the list of its converted items, so that a long one can go in parts. */
  readonly convertsItems?: boolean
}

/** The parts of a request between which a value can move. */
export interface RequestParts {
  readonly path: string
  /** The query string, without its "?". */
  readonly search: string
  /** Plain data. Undefined where there is no body, or where the move does not need it. */
  readonly body?: unknown
}

/** A request's way to another method or path, and that of values between its path, query string and body. */
export interface Move {
  /** What the app's router is given. A part of the path that is not in the sent path is a placeholder here. */
  target(sent: Target): Target
  /** Whether a value moves into or out of the body. `convert` then does the work of `request` too. */
  readonly needsBody: boolean
  /** Does the work of `query` too. It returns a promise only where it needs the body. */
  convert(sent: RequestParts, context: ConversionContext): RequestParts | Promise<RequestParts>
}

/**
 * What every way of declaring a migration compiles to. A step is absent where it has nothing to do, never
 * alters its input, and may throw a RefusalError on the way in.
 */
export interface Conversion {
  /** Replaces the standard warning. `false` sends none. */
  readonly warning?: string | false | undefined
  readonly move?: Move | undefined
  /** Converts a query string, given without its "?". */
  query?(search: string, context: ConversionContext): string
  headers?(header: HeaderReader, context: ConversionContext): HeaderChanges
  /** It returns a promise only where a user's function does. */
  request?(body: unknown, context: ConversionContext): unknown
  /** Whether a body of this plain type needs no conversion, as an image does where JSON is taken too. */
  skipsRequest?(type: string): boolean
  /** For an answer with this status of the current major, and this plain type. For an event stream: each event's data. */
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
