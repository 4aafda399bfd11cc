import type { PolicyOptions as Options } from './policy/options.js'
import type { QueryParameter as Parameter, QueryOption as Query } from './query/declaration.js'

export type { BodyLimits, Codec, EncodedBody } from './body/codec.js'
export type { Encoded } from './body/encode.js'
export type { ExactDecimal } from './body/exact-decimal.js'
export type { Deprecation, Lifecycle } from './deprecation/lifecycle.js'
export type { Logger, WarningEvent } from './deprecation/log.js'
export type { RenderedRefusal } from './hook/answer/refusal.js'
export { createExchange } from './hook/create-exchange.js'
export type { Exchange } from './hook/exchange.js'
export type { Negotiation } from './hook/negotiation.js'
export type { HookRequest } from './hook/request/hook-request.js'
export { formatMediaType } from './media-type/format.js'
export { type MediaType, MediaTypeError, parseMediaType } from './media-type/parse.js'
export type { RefusalCode } from './negotiation/catalogue.js'
export type { Agreement, NegotiationResult } from './negotiation/judge.js'
export type { MediaTypeEntry } from './negotiation/listed-type.js'
export { type Refusal, RefusalError } from './negotiation/refusal.js'
export { converterFor } from './policy/converter.js'
export type {
  HistoryOptions,
  Limits,
  Meter,
  Mode,
  NegotiationInput,
  Policy,
  RefusalResponse,
  RequestInfo,
} from './policy/options.js'
export { createPolicy } from './policy/policy.js'
export type { QueryTracker } from './query/declaration.js'
export type { FormatParameter } from './query/format-parameter.js'
export type {
  BodyChanges,
  Changes,
  ErrorChanges,
  OperationChanges,
  SchemaChanges,
  VersionChanges,
} from './versioning/declare/changes.js'
export type { ChangeContext, Migration, MigrationContext } from './versioning/declare/migration.js'
export type { VersionEntry } from './versioning/history/version-list.js'
export type { Versions } from './versioning/history/versions.js'
export { type FieldChanges, migrateFields } from './versioning/migrate-fields.js'
export type { UsageEntry } from './versioning/usage.js'

// These name versions by their majors. Where versions have other names, give that type, as in QueryOption<string>.
export type PolicyOptions<Name = number> = Options<Name>
export type QueryOption<Name = number> = Query<Name>
export type QueryParameter<Name = number> = Parameter<Name>
