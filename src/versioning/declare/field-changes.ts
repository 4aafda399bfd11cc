import type { ChangeContext } from './migration.js'

/** What an enum can hold. */
export type Scalar = string | number | boolean | null

// Declared as a method, so that a function may name the type of the value that it expects.
export type Converter = { convert(value: unknown, context: ChangeContext): unknown }['convert']

/** A value, or a function that makes one from the object which lacks the field. */
export type Filling = Converter | Scalar | readonly unknown[] | Readonly<Record<string, unknown>>

export interface Converters {
  readonly request?: Converter
  readonly response?: Converter
}

/** For each old value, the current ones that it stands for. A request gets the first. */
export type ValueChanges = Readonly<Record<string, Scalar | readonly Scalar[]>>

export const VALUE_TYPES = [
  'string',
  'number',
  'boolean',
  'list',
  'commas',
  'unix-time',
  'date-time',
] as const

/** `commas` is a list written as `a,b`. `unix-time` counts seconds, and `date-time` is that of RFC 3339. */
export type ValueType = (typeof VALUE_TYPES)[number]

export interface Guess {
  /** Marks what a tool has guessed. The server does not start until a person has deleted it. */
  readonly unconfirmed?: boolean
}

interface Copy extends Guess {
  /** The path that the value is copied from, in the object as it came. A constant or a function is the fallback. */
  readonly from?: string
}

/** What became of some fields. One in `removed` or on the left of `renamed` goes by its old name. */
export interface NameChanges extends Guess {
  /** The new name for each old name. */
  readonly renamed?: Readonly<Record<string, string>>
  /** What the current version no longer has. It is dropped from requests, and `response` or `from` fills it in. */
  readonly removed?:
    | readonly string[]
    | Readonly<Record<string, (Copy & { readonly response?: Filling }) | null>>
  /** What the previous version lacks. It is left out of responses, and `request` or `from` fills it in. */
  readonly added?:
    | readonly string[]
    | Readonly<Record<string, (Copy & { readonly request?: Filling }) | null>>
  /** For a field that both versions have: what takes its place where it is absent or null. */
  readonly defaults?: Readonly<
    Record<string, Guess & { readonly request?: Filling; readonly response?: Filling }>
  >
  /** A list gives its first item where one value is wanted. */
  readonly retyped?: Readonly<Record<string, Guess & { readonly was: ValueType; readonly now: ValueType }>>
  readonly values?: Readonly<Record<string, ValueChanges>>
  /** Functions from the old value to the current one, and back. They are not called for null. */
  readonly converted?: Readonly<Record<string, Converters>>
}

/** Fields by dotted path. A list on the way, or as the whole body, stands for each of its items. */
export interface FieldChanges extends NameChanges {
  readonly query?: NameChanges
  readonly headers?: NameChanges
}
