// How `versioned` hands a route's types to its handlers.
//
// TypeScript passes them on only to a signature with one type parameter, which stands for the whole handler,
// has no default, and is a branch of both the result and `current`. Every other type is derived from that one.
import type { Migration } from '../../versioning/declare/migration.js'
import type { HandlerEntry, VersionKey } from '../../versioning/history/versions.js'
import type { SeesRoute } from './compiler/index.cjs'

/** `Usual` types a handler that has no annotation. One that has may have any. */
export type Loosely<Usual> = Usual | CallableFunction

/** As `Versions`, but an older version may take and give other shapes than the current one. */
export interface RouteVersions<Current, Previous> {
  readonly current?: Current | HandlerEntry<Current>
  readonly [version: VersionKey]: Loosely<Previous> | HandlerEntry<Loosely<Previous>> | Migration
  readonly [name: string]: unknown
}

/** Both signatures, where the compiler can use the first. */
export type Signatures<FromRoute, Explicit> = SeesRoute extends true ? FromRoute & Explicit : Explicit
