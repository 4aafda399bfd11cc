import { check } from '../../options/checks.js'
import type { Schema } from '../schema/model.js'
import type { Place, Unresolved } from './place.js'

/** A part of an operation that is unknown, because its reference leads nowhere. */
export interface UnresolvedPart extends Unresolved {
  readonly part: 'parameter' | 'body' | 'response'
  /** Which response it is, or is in. A callback is a response without a status. */
  readonly status?: string | undefined
}

/** What a body holds in one media type. */
export interface Content {
  readonly schema: Schema | undefined
  /** Each item of a sequential type, such as NDJSON. */
  readonly itemSchema: Schema | undefined
  /** The object as written, for its `encoding` and examples. */
  readonly raw: Readonly<Record<string, unknown>>
  readonly place: Place
}

/** By media type or range, as written. */
export type Contents = ReadonlyMap<string, Content>

/** A parameter of a request, or a header of a response. */
export interface Parameter {
  readonly name: string
  readonly in: 'query' | 'header' | 'path' | 'cookie' | 'querystring'
  readonly required: boolean
  readonly deprecated: boolean
  /** From `x-sunset`. */
  readonly sunset: Date | undefined
  readonly description: string | undefined
  /** With the specification's default filled in, as `explode` is. */
  readonly style: string
  readonly explode: boolean
  readonly allowEmptyValue: boolean
  readonly schema: Schema | undefined
  /** Set where the value is written in a media type, and not in a style. */
  readonly mediaType: string | undefined
  /** The object as written, for its `x-` fields. */
  readonly raw: Readonly<Record<string, unknown>>
  readonly place: Place
}

export interface RequestBody {
  readonly required: boolean
  readonly content: Contents
  readonly place: Place
}

export interface OperationResponse {
  readonly content: Contents
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, Parameter>
  readonly place: Place
}

export interface Operation {
  /** `GET /books/{id}` */
  readonly key: string
  /** In upper case. */
  readonly method: string
  /** The template, without a server's base path. For a webhook its name, and for a callback its expression. */
  readonly path: string
  readonly operationId: string | undefined
  readonly deprecated: boolean
  /** From `x-sunset`. */
  readonly sunset: Date | undefined
  /** Its own, and those of its path. */
  readonly parameters: readonly Parameter[]
  readonly body: RequestBody | undefined
  /** By `200`, `4XX` or `default`. */
  readonly responses: ReadonlyMap<string, OperationResponse>
  /** The requests that the server sends later, by the callback's name. */
  readonly callbacks: ReadonlyMap<string, readonly Operation[]>
  /** The URLs that apply to it. A variable has its default, and in the path each of its listed values too. */
  readonly servers: readonly string[]
  /** The base paths with a variable that takes any value, such as `/{tenant}`. */
  readonly variableBases: readonly string[]
  readonly unresolved: readonly UnresolvedPart[]
  /** The ways to authenticate, each with its scopes by what is sent: `header x-key`, `bearer` or `oauth2`. */
  readonly security: readonly ReadonlyMap<string, readonly string[]>[]
  /** The object as written, for its `x-` fields. */
  readonly raw: Readonly<Record<string, unknown>>
  readonly place: Place
}

/** What `loadOpenApi` returns. References are resolved, so schemas may form cycles. */
export interface OpenApiDocument {
  /** The file as it was named, or `(object)`. */
  readonly file: string
  readonly title: string | undefined
  /** The API's own version, from `info`. */
  readonly version: string | undefined
  readonly servers: readonly string[]
  readonly operations: readonly Operation[]
  readonly webhooks: readonly Operation[]
  /** Those of `components`, and those in other files by their key or their file's name. */
  readonly schemas: ReadonlyMap<string, Schema>
  /** The other schemas that stand for a name: those that a generator wrote in place, and uses of a generic one. */
  readonly copies: ReadonlyMap<string, readonly Schema[]>
  readonly unresolved: readonly Unresolved[]
}

export const isDocument = (value: unknown): value is OpenApiDocument =>
  (value as OpenApiDocument | undefined)?.schemas instanceof Map

/** A file's name in place of its document, or a missing `await`, is the likely slip. */
export function checkDocument(document: OpenApiDocument, name: string): void {
  check(isDocument(document), name, 'the awaited result of loadOpenApi()', document)
}

/** The names of a path template's parts, in order. */
export const partsOfPath = (path: string) => [...path.matchAll(/\{([^{}]*)\}/g)].map(([, name = '']) => name)

/** Whether a key of an operation's responses is for errors. A `default` is, unless it is the only success. */
export function isErrorStatus(status: string, { responses }: Operation): boolean {
  if (status !== 'default') return /^[45]/.test(status)
  return [...responses.keys()].some((other) => /^[23]/.test(other))
}

/** The schemas that a declaration means by a name. */
export const schemasNamed = ({ schemas, copies }: OpenApiDocument, name: string): Schema[] =>
  [schemas.get(name) ?? [], copies.get(name) ?? []].flat()

/** The schemas of an operation's parameters, headers and bodies. */
export function schemasOf({ parameters, body, responses }: Operation): Schema[] {
  const answers = [...responses.values()]
  const headers = answers.flatMap((answer) => [...answer.headers.values()])
  const contents = [body, ...answers].flatMap((message) => [...(message?.content.values() ?? [])])
  return [
    ...[...parameters, ...headers, ...contents].flatMap(({ schema }) => schema ?? []),
    ...contents.flatMap(({ itemSchema }) => itemSchema ?? []),
  ]
}
