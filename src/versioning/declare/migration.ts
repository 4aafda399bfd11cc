import { optionError, synchronous } from '../../options/checks.js'

/** The head of a request, as the older of the two versions has it. */
export interface RequestHead {
  readonly method: string
  /** Still percent-encoded, and without the query string. */
  readonly path: string
  /** The parts of the path, decoded, by the names that `was` or the operation's key gives them. */
  readonly params: Readonly<Record<string, string>>
  /** A parameter that is repeated has a list. */
  readonly query: Readonly<Record<string, string | readonly string[]>>
  header(name: string): string | undefined
}

/** What a migration knows of its request. */
export interface MigrationContext {
  readonly version: number
  /** Such as `2025-03-01`, or `7`. */
  readonly versionName?: string | undefined
  warn(text: string): void
  /** Absent only where other code calls the migration by hand. */
  readonly request?: RequestHead
  /** The status that the app answered with. Undefined on the way in. */
  readonly status?: number | undefined
}

/** What a function in a declaration knows. */
export interface ChangeContext extends MigrationContext {
  /** Outside a request, as for a webhook, all of it is empty. */
  readonly request: RequestHead
  /** Applies the changes of a named schema to a value, in the direction in which the function runs. */
  convert(schema: string, value: unknown): unknown
}

/** Serves the previous major through the current handler. Both functions get a copy, and are synchronous. */
export interface Migration {
  /** Converts an old request body to the current shape. It is not called without a body. */
  request?(body: unknown, context: MigrationContext): unknown
  /** Converts a current response value to the old shape. It is not called for a status of 400 or more. */
  response?(body: unknown, context: MigrationContext): unknown
  /** Replaces the standard warning. `false` sends none. */
  readonly warning?: string | false
}

/** A migration that returns nothing, or a promise, would lose the body without a word. */
export function migrated(result: unknown, direction: 'request' | 'response'): unknown {
  if (result === undefined) throw optionError(`versioned.${direction}`, 'must return the body')
  return synchronous(result, `versioned.${direction}`)
}
