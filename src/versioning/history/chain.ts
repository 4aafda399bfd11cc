import type { PathSpelling } from '../../routes/spelling.js'
import { type Conversion, conversionOf, type Target } from '../conversion.js'
import type { Choice } from './versions.js'

/** A request, as the chain looks it up. Its method and path are as they were sent. */
export interface ChainRequest extends Target {
  readonly version: number
  readonly spellings: readonly PathSpelling[]
}

/** The steps from each served version to the current one. */
export interface Chain {
  /** Whether a request may get another method or path, so that it must be converted before it is routed. */
  readonly hasMoves: boolean
  /** Whether a request of the current version may have a conversion too, as where the path names the version. */
  readonly convertsCurrent: boolean
  /** The keys of `operations` that the app must have a route for. */
  readonly operationKeys: readonly string[]
  /** All the steps of one request as one conversion. `choice` is the route's own code for its version. */
  find(request: ChainRequest, choice?: Choice<unknown, unknown>): Conversion | undefined
}

export function chainOf(conversion: Conversion | undefined): Chain {
  return {
    hasMoves: false,
    convertsCurrent: false,
    operationKeys: [],
    find: (_request, choice) => (choice?.previous ? conversionOf(choice.previous) : conversion),
  }
}
