import type { Chunk } from '../body/chunks.js'
import { toPlainData } from '../body/plain-data.js'
import {
  type ConversionContext,
  functionContext,
  type GivenContext,
  type SentHead,
  type Target,
} from './context.js'
import type { Change } from './declare/edits.js'
import { type Migration, migrated } from './declare/migration.js'
import type { Envelope } from './declare/read-body.js'
import { remember } from './remember.js'
import type { Plan } from './run/plan.js'

export type { ConversionContext, SentHead, Target }

/** New values for some headers, by lower-case name. Undefined removes one. */
export type HeaderChanges = Readonly<Record<string, string | undefined>>
export type HeaderReader = (name: string) => string | undefined

/** What is declared of an answer: the newer version's envelope, the plan for what is inside, and the older one's. */
export interface Outline {
  readonly wrapped?: Envelope | undefined
  readonly plan: Plan | undefined
  readonly unwrapped?: Envelope | undefined
}

export interface ResponseConversion {
  /** Converts plain data, and leaves it as it is. It returns a promise only where a user's function does. */
  value(data: unknown, context: ConversionContext): unknown
  /** The same for JSON text, where that is faster. A long result comes as bytes. Undefined leaves the work to `value`. */
  json?(text: string, context: ConversionContext): Chunk | undefined
  /** Whether a list converts to the list of its converted items, so that a long one can go in parts. */
  readonly convertsItems?: boolean
  /** For a 204 that the old client knows with a body: `value` makes that of an empty object. */
  readonly makesBody?: boolean | undefined
  readonly outline?: Outline | undefined
  /** Whether its outline is all that it does, and its plan needs no context, so that it can share a pass with others. */
  readonly isFusable?: boolean | undefined
  /** Whether it tells the operator of an envelope that the declaration has missed. */
  readonly advises?: boolean | undefined
}

/** It reports `change`, if there is one, where the link leads elsewhere in the older version. */
export type LinkConverter = (url: string, context: GivenContext, change?: Change) => string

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
  /** The same move for a body that other code has converted already. */
  withoutBodyChanges?(): Move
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
  /** Present where this plan is all that `request` does, and needs no context. */
  readonly requestPlan?: Plan | undefined
  /** Takes this one's place for a request with no body, where the step has a body to give it. */
  readonly withoutBody?: Conversion | undefined
  /** Whether a body of this plain type needs no conversion, as an image does where JSON is taken too. */
  skipsRequest?(type: string): boolean
  /** For an answer with this status of the current major, and this plain type. For an event stream: each event's data. */
  response?(status: number, type: string): ResponseConversion | undefined
  /** Takes a URL of the newer version down. It is absent where the step changes no URL. */
  link?: LinkConverter | undefined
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

/** Keeps what was made for each status, so that one status always gets the same object. */
export function byStatus<Value>(make: (status: number) => Value): (status: number) => Value {
  const made = new Map<number, Value>()
  return (status) => remember(made, status, () => make(status))
}

/** Runs functions that a user wrote by hand. */
function handWritten(migration: Migration): Conversion {
  const down = (status: number): ResponseConversion => ({
    value: (data, context) =>
      migrated(migration.response?.(toPlainData(data), functionContext(context, { status })), 'response'),
  })
  return {
    request:
      migration.request &&
      ((body, context) =>
        migrated(migration.request?.(toPlainData(body), functionContext(context, {})), 'request')),
    response: migration.response && byStatus((status) => (status < 400 ? down(status) : undefined)),
  }
}

function compile(migration: Compiled): Conversion {
  const { from = {}, conversion = {} } = migration[COMPILED] ?? {}
  const own = handWritten(migration)
  const { request, requestPlan } = migration.request === from.request ? conversion : own
  const { response } = migration.response === from.response ? conversion : own
  return { ...conversion, warning: migration.warning, request, requestPlan, response }
}

const conversions = new WeakMap<Migration, Conversion>()

export const conversionOf = (migration: Migration): Conversion =>
  remember(conversions, migration, () => compile(migration))
