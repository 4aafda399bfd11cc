import { optionError, synchronous } from '../../options/checks.js'

/** What a migration knows of its request. */
export interface MigrationContext {
  readonly version: number
  warn(text: string): void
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
