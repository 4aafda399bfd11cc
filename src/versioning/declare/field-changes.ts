import type { MigrationContext } from './migration.js'

/** What an enum can hold. */
export type Scalar = string | number | boolean | null

// Declared as a method, so that a function may name the type of the value that it expects.
export type Converter = { convert(value: unknown, context: MigrationContext): unknown }['convert']

/** A value, or a function that makes one from the object which lacks the field. */
export type Filling = Converter | Scalar | readonly unknown[] | Readonly<Record<string, unknown>>

export interface Converters {
  readonly request?: Converter
  readonly response?: Converter
}

/** For each old value, the current ones that it stands for. A request gets the first. */
export type ValueChanges = Readonly<Record<string, Scalar | readonly Scalar[]>>

/** What became of some fields. One in `removed` or on the left of `renamed` goes by its old name. */
export interface NameChanges {
  /** The new name for each old name. */
  readonly renamed?: Readonly<Record<string, string>>
  /** What the current major no longer has. It is dropped from requests, and `response` fills it in. */
  readonly removed?: readonly string[] | Readonly<Record<string, { readonly response?: Filling } | null>>
  /** What the previous major lacks. It is left out of responses, and `request` fills it in. */
  readonly added?: readonly string[] | Readonly<Record<string, { readonly request?: Filling } | null>>
  readonly values?: Readonly<Record<string, ValueChanges>>
  /** Functions from the old value to the current one, and back. They are not called for null. */
  readonly converted?: Readonly<Record<string, Converters>>
}

/** Fields by dotted path. A list on the way, or as the whole body, stands for each of its items. */
export interface FieldChanges extends NameChanges {
  readonly query?: NameChanges
  readonly headers?: NameChanges
}
