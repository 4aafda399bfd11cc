import type { Pattern } from '../routes/pattern.js'
import type { PathSpelling } from '../routes/spelling.js'
import type { Conversion, ResponseConversion, Target } from './conversion.js'

/** Leads from one version to the next. It knows no framework. */
export interface Step {
  /** Whether any of its conversions has a `move`. */
  readonly hasMoves: boolean
  /** Whether it declares `links` anywhere. */
  readonly hasLinks?: boolean
  /** The keys of `operations` that no document has checked, such as `GET /books/{id}`, as the next version has them. */
  readonly operationKeys: readonly string[]
  /** What it does to a request of the older version, and to its answer. One operation always gets the same object. */
  find(target: Target, spellings: readonly PathSpelling[]): Conversion | undefined
  /** What the older version called for a request of the newer one. Without it, that is taken to be the same. */
  olderTargets?(target: Target, spellings: readonly PathSpelling[]): readonly Target[]
  /** The path of the declared operation that a request of the newer version is for, such as `/books/{id}`. */
  patternAt?(target: Target, spellings: readonly PathSpelling[]): string | undefined
  /** Every path pattern that `find` compares. Undefined where a document does not list its own. */
  readonly patterns?: readonly Pattern[] | undefined
  /** Its `errors` alone, for a route that has code of its own for the older version. */
  readonly errors?: Conversion | undefined
  readonly schemaNames?: readonly string[]
  /** Takes a value of a named schema down to the older version. */
  schema?(name: string): ResponseConversion | undefined
  /** What is wrong with it unless a document follows. A mount throws the first fault, and logs the advice. */
  readonly faults?: readonly TypeError[]
  readonly advice?: readonly string[]
}
