import type { Pattern } from '../routes/pattern.js'
import type { PathSpelling } from '../routes/spelling.js'
import type { Target } from './context.js'
import type { Path } from './declare/field-path.js'
import type { BodyEdits } from './declare/read-body.js'
import type { ParameterEdits } from './declare/read-operation.js'
import type { Route } from './declare/route.js'
import type { Direction, Plan } from './run/plan.js'

export interface RequestPlans {
  /** For a body of this plain type. Without a type, for the operation's JSON. */
  planFor(type: string | undefined): Plan | undefined
  /** False where a JSON Patch is converted as a document of its own, and not by its pointers. */
  readonly hasPointers: boolean
}

export type ResponsePlans = (status: number, type: string) => Plan | undefined

/** Where the schemas occur in one operation. Each plan is for what is inside the declared envelope. */
export interface DocumentedOperation {
  /** Its method and paths, as the app sees them. */
  readonly routes: readonly Route[]
  /** The routes that a `was` stands for, where the document's paths have a base. */
  oldRoutes?(was: Route): readonly Route[]
  /** Adds the changes of the parameters' schemas to a fresh copy of what is declared. */
  parameters(declared: ParameterEdits): ParameterEdits
  /** Refuses a query string that the older version does not take, by its old names. It runs before that is converted. */
  checkQuery?(search: string, edits: ParameterEdits): void
  request(declared: BodyEdits | undefined): RequestPlans | undefined
  /** `declared` is for a status below 400, and `errors` for any other. */
  response(declared: BodyEdits | undefined, errors: BodyEdits | undefined): ResponsePlans | undefined
  /** The type of a field of the request's body, for a value that is moved there as text. */
  typeAt?(path: Path): 'number' | 'boolean' | 'list' | undefined
}

/** What a document adds to a step: where each schema occurs. One operation is always the same object. */
export interface Layout {
  /** Every path pattern that `operationAt` compares. */
  readonly patterns?: readonly Pattern[]
  /** The operation that a key of `operations` names. With undefined, the key is taken as it would be with no document. */
  operationNamed(key: string, option: string): DocumentedOperation | undefined
  /** For a request of the newer version. */
  operationAt(target: Target, spellings: readonly PathSpelling[]): DocumentedOperation | undefined
  hasSchema?(name: string): boolean
  planOf(schema: string, direction: Direction): Plan | undefined
}
