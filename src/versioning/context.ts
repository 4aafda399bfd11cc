import { optionError } from '../options/checks.js'
import type { ChangeContext, MigrationContext, RequestHead } from './declare/migration.js'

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

/** A path, and a query string without its "?". */
export interface LinkParts {
  readonly path: string
  readonly search: string
}

/** Where the URL names the version: between a link as the app's router sees it, and as the client calls it. */
export interface VersionedLinks {
  toApp(path: string): string
  toClient(link: LinkParts): LinkParts
}

/** What a conversion knows of its request. One object serves the request and its answer. */
export interface ConversionContext extends Pick<MigrationContext, 'version' | 'versionName' | 'warn'> {
  /** The name of the version that the step leads to. */
  readonly nextVersion?: string | undefined
  /** Absent where a value is converted outside a request, as for a webhook. */
  readonly sent?: SentHead | undefined
  /** The parts of the path, for a migration that knows no route of its own. */
  readonly params?: RequestHead['params'] | undefined
  /** The plain type of the request's body, which tells a JSON Patch from a document. */
  readonly requestType?: string | undefined
  readonly links?: VersionedLinks | undefined
  /** Tells the operator of something in the declarations that needs a look, once for each text. */
  advise?(text: string): void
  /** Counts a change that the request relied on. The name is the server's own text, never the client's. */
  used(change: string): void
  /** Hears of each rename that the request relied on, as `Field [name]` and `Field [title]`. */
  renamed?(subject: string, newSubject: string): void
  /** Whether a GET of this path has the same migration as this request. */
  sharesConversion?(path: string): boolean
}

/** The context of each of several steps that share a pass. */
export type ContextAt = (index: number) => ConversionContext

/** A migration may also be called by hand, with no more than a version and `warn`. */
export type GivenContext = Omit<ConversionContext, 'used'> & Partial<Pick<ConversionContext, 'used'>>

export const olderName = (context: GivenContext) => context.versionName ?? String(context.version)
export const newerName = (context: GivenContext) => context.nextVersion ?? String(context.version + 1)

function queryOf(search: string): RequestHead['query'] {
  const query: Record<string, string | string[]> = Object.create(null)
  for (const [name, value] of new URLSearchParams(search)) {
    const known = query[name]
    if (Array.isArray(known)) known.push(value)
    else query[name] = known === undefined ? value : [known, value]
  }
  return query
}

/** What only the step knows of a function's request. */
export interface FunctionSetting {
  readonly status?: number | undefined
  paramsOf?(path: string): RequestHead['params']
  convert?(schema: string, value: unknown): unknown
}

function noSchemas(): never {
  throw optionError('migrate', 'has no schemas for context.convert. Declare them under [changes]')
}

/** What a user's function is given. It hands on all of `context`, so that the function can call a migration. */
export function functionContext(
  context: GivenContext,
  setting: FunctionSetting,
): ChangeContext & GivenContext {
  const { sent } = context
  let request = (context as MigrationContext).request
  return {
    version: context.version,
    versionName: olderName(context),
    nextVersion: context.nextVersion,
    requestType: context.requestType,
    sent,
    status: setting.status ?? (context as MigrationContext).status,
    warn: (text) => context.warn(text),
    used: (change) => context.used?.(change),
    renamed: (subject, newSubject) => context.renamed?.(subject, newSubject),
    advise: (text) => context.advise?.(text),
    convert: setting.convert ?? noSchemas,
    get request() {
      request ??= {
        method: sent?.method ?? '',
        path: sent?.path ?? '',
        params: (sent && setting.paramsOf?.(sent.path)) ?? context.params ?? {},
        query: queryOf(sent?.search ?? ''),
        header: (name) => sent?.header(name.toLowerCase()),
      }
      return request
    },
  }
}
