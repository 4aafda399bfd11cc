import type {
  ContextConfigDefault,
  FastifyBaseLogger,
  FastifySchema,
  FastifyTypeProvider,
  FastifyTypeProviderDefault,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerBase,
  RawServerDefault,
  RouteGenericInterface,
  RouteHandlerMethod,
} from 'fastify'
import type { Migration } from '../../versioning/declare/migration.js'
import type { HandlerEntry, VersionKey } from '../../versioning/history/versions.js'

type Handler<
  Route extends RouteGenericInterface,
  Schema extends FastifySchema,
  Server extends RawServerBase,
  Config,
  Provider extends FastifyTypeProvider,
  Logger extends FastifyBaseLogger,
> = RouteHandlerMethod<
  Server,
  RawRequestDefaultExpression<Server>,
  RawReplyDefaultExpression<Server>,
  Route,
  Config,
  Schema,
  Provider,
  Logger
>

type Entry<Serves, Schema> = Serves | HandlerEntry<Serves, { readonly schema?: Schema }>

/** A version is typed by its own schemas. Without any, the current one has those of the route. */
export type Versioned = <
  Route extends RouteGenericInterface = RouteGenericInterface,
  Server extends RawServerBase = RawServerDefault,
  Config = ContextConfigDefault,
  Schema extends FastifySchema = FastifySchema,
  Provider extends FastifyTypeProvider = FastifyTypeProviderDefault,
  Logger extends FastifyBaseLogger = FastifyBaseLogger,
  const CurrentSchema extends FastifySchema = Schema,
  const PreviousSchema extends FastifySchema = FastifySchema,
  PreviousRoute extends RouteGenericInterface = Route,
>(versions: {
  readonly current?: Entry<Handler<Route, CurrentSchema, Server, Config, Provider, Logger>, CurrentSchema>
  readonly [version: VersionKey]:
    | Entry<Handler<PreviousRoute, PreviousSchema, Server, Config, Provider, Logger>, PreviousSchema>
    | Migration
  readonly [name: string]: unknown
}) => Handler<Route, Schema, Server, Config, Provider, Logger>
