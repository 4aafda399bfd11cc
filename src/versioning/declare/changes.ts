import type { Converter, Converters, Guess, NameChanges, ValueChanges } from './field-changes.js'

/** What became of the query parameters or the headers of an operation. */
export interface ParameterChanges extends NameChanges {
  /** For each value that names fields, as `sort=-title` does, the schema whose fields they are. */
  readonly fieldNames?: Readonly<Record<string, string>>
}

/** What became of a named schema. `values` and `converted` may also be for the schema itself, such as an enum. */
export interface SchemaChanges extends Omit<ParameterChanges, 'values' | 'converted'> {
  readonly values?: NameChanges['values'] | ValueChanges
  readonly converted?: NameChanges['converted'] | Converters
  /** The schema that each of these fields holds. An OpenAPI document says that by itself. */
  readonly holds?: Readonly<Record<string, string>>
  /** The fields that hold a URL of this API. */
  readonly links?: readonly string[]
}

/** What became of a whole body. The envelope is outermost: all other words speak of what is inside it. */
export interface BodyChanges extends Omit<SchemaChanges, 'converted'> {
  /** The schema whose changes the body takes. A list stands for each of its items. */
  readonly schema?: string
  /** The field under which the newer version has put the old body. */
  readonly wrapped?: string
  /** The field under which the older version had the body. */
  readonly unwrapped?: string
  /** A function for the whole body may be async. */
  readonly converted?: SchemaChanges['converted'] | Converter
}

/** The current status for each old one. */
export type StatusChanges = Readonly<Record<number, number | readonly number[]>>

export interface OperationChanges extends Guess {
  /** The old method and path, such as `PUT /books/{id}/borrow`. Parts go by name. */
  readonly was?: string | readonly string[]
  /** The new place for each old one, among `path`, `query` and `body`: `{ 'query.by': 'body.reader' }`. */
  readonly moved?: Readonly<Record<string, string>>
  readonly query?: ParameterChanges
  /** Those of the request and those of the response. */
  readonly headers?: ParameterChanges
  /** A name is short for `{ schema: name }`. */
  readonly request?: string | BodyChanges
  /** For a status below 400. A name is short for `{ schema: name }`. */
  readonly response?: string | BodyChanges
  readonly status?: StatusChanges
}

/** What became of every answer of the app from 400 up. */
export interface ErrorChanges extends Omit<BodyChanges, 'fieldNames'> {
  /** The places in an error that name fields of the request. */
  readonly fieldNames?: readonly string[]
  /** An operation's own `status` goes first. */
  readonly status?: StatusChanges
}

/** What changed from one version to the next. "Current" names are those of the next. */
export interface VersionChanges extends Guess {
  readonly schemas?: Readonly<Record<string, SchemaChanges>>
  /**
   * By `GET /books/{id}`. A key with no method is for every method, and one that ends in `/*` for every path
   * below it. With an OpenAPI document, an `operationId` will do.
   */
  readonly operations?: Readonly<Record<string, OperationChanges>>
  readonly errors?: ErrorChanges
}

/** The changes since each old version, keyed by its name. */
export type Changes = Readonly<Record<number | string, VersionChanges>>
