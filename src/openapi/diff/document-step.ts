import type { Mounting } from '../changes/locations.js'
import type { DocumentedStep } from '../changes/step.js'
import type { OpenApiDocument } from '../document/model.js'
import type { Place } from '../document/place.js'

/** The documents of two versions in a row, and what is declared between them. */
export interface DocumentStep {
  readonly old: OpenApiDocument
  readonly now: OpenApiDocument
  /** The names of the two versions, where they are known. */
  readonly name: string | undefined
  readonly next: string | undefined
  readonly changes: unknown
  /** Where the app sees the documents' paths. */
  readonly mounting: Mounting
  /** The server's own reading of all this, where there is one already. */
  readonly planned?: DocumentedStep | undefined
  /** Where the changes of all versions have some keys. */
  placeOf(keys: readonly string[]): Place
}
