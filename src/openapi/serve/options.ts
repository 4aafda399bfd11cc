import { checkKeys, checkStrings, checkType } from '../../options/checks.js'
import type { Changes } from '../../versioning/declare/changes.js'
import { checkConfirmed } from '../../versioning/declare/read-changes.js'
import { readAllChanges } from '../changes/load.js'
import { type Accept, readAccepted } from '../diff/accepted.js'
import type { GivenDocument } from '../document/load.js'
import type { ByVersion } from '../document/previous.js'

export interface OpenApiOptions {
  /**
   * The document of the version before the current one, or the documents of any older versions by their names.
   * What only an older document has is served only to requests for that version.
   */
  readonly previous?: GivenDocument | ByVersion<GivenDocument>
  /** What changed in each version. Default: the policy's own `changes`. */
  readonly changes?: Changes
  /** `false` only converts, and takes no rules from a document, which may then be incomplete. Default: `true`. */
  readonly enforce?: boolean
  /** The breaks that are meant, as `diffOpenApi` takes them. Any other that nothing covers is logged at start-up. */
  readonly accept?: Accept
  /** What comes before each path, such as `/api`. Default: the path of each of the document's `servers`. */
  readonly basePath?: string
  /** Types to serve wherever the document lists `application/json`, such as YAML and CBOR. */
  readonly jsonAlternatives?: readonly string[]
}

export function checkOptions(options: OpenApiOptions): void {
  checkKeys(options, '', ['previous', 'changes', 'enforce', 'accept', 'basePath', 'jsonAlternatives'])
  for (const edits of readAllChanges(options.changes ?? {})) checkConfirmed(edits)
  checkType(options.enforce, 'enforce', 'boolean')
  readAccepted(options.accept ?? [])
  checkType(options.basePath, 'basePath', 'string')
  checkStrings(options.jsonAlternatives ?? [], 'jsonAlternatives')
}
