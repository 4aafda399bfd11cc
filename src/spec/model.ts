import { check } from '../options/checks.js'

export interface SpecDeprecation {
  readonly version?: string
  readonly description?: string
}

/** A query parameter or a path part. */
export interface SpecParameter {
  /** As the file names them: `number|string` gives two, and no type gives none. */
  readonly types: readonly string[]
  readonly options?: readonly string[]
  readonly default?: unknown
  readonly required: boolean
  readonly deprecated?: SpecDeprecation
}

export type SpecParameters = ReadonlyMap<string, SpecParameter>

export interface SpecPath {
  /** With a leading slash and no trailing one, such as `/{index}/_doc/{id}`. */
  readonly path: string
  readonly methods: readonly string[]
  /** In the order in which the path has them. */
  readonly parts: SpecParameters
  readonly deprecated?: SpecDeprecation
}

export interface SpecApi {
  readonly name: string
  readonly file: string
  readonly shape: 'legacy' | 'current'
  /** Usually `stable`, `beta` or `experimental`. */
  readonly stability?: string
  readonly deprecated?: SpecDeprecation
  readonly paths: readonly SpecPath[]
  readonly params: SpecParameters
  /** Absent where the API takes no body. `bulk` means NDJSON. */
  readonly body?: { readonly required: boolean; readonly bulk: boolean }
  readonly accept?: readonly string[]
  readonly contentType?: readonly string[]
}

/** A folder of API specs, whichever shape its files have. */
export interface Spec {
  readonly apis: ReadonlyMap<string, SpecApi>
  /** The parameters of every API, from `_common.json`. */
  readonly commonParams: SpecParameters
}

/** Something wrong in a spec file. */
export class SpecError extends Error {
  override readonly name = 'SpecError'
  readonly file: string

  constructor(file: string, problem: string) {
    super(`${file}: ${problem}`)
    this.file = file
  }
}

/** A folder's name in place of its spec is the likely slip. */
export function checkLoaded(spec: Spec, name: string): void {
  check(spec?.apis instanceof Map, name, 'the result of loadSpec()', spec)
}

/** A path without the names of its parts. Paths of one shape are one route. */
export const shapeOf = (path: string) => path.replace(/\{[^}]*\}/g, '{}')

/** A path is deprecated as a whole, or through one of its parts. */
export function deprecationOf({ deprecated, parts }: SpecPath): SpecDeprecation | undefined {
  return deprecated ?? [...parts.values()].find((part) => part.deprecated)?.deprecated
}

export function paramsOf(spec: Spec, api: SpecApi): SpecParameters {
  return new Map([...spec.commonParams, ...api.params])
}
