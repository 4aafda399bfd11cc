import { mergeEdits } from '../../versioning/declare/edits.js'
import type { VersionEdits } from '../../versioning/declare/read-changes.js'
import type { OperationEdits } from '../../versioning/declare/read-operation.js'
import type { Locations } from './locations.js'

const merge = (first: OperationEdits, second: OperationEdits): OperationEdits => ({
  ...first,
  was: [...first.was, ...second.was],
  moved: [...first.moved, ...second.moved],
  query: mergeEdits([first.query, second.query]),
  headers: mergeEdits([first.headers, second.headers]),
  request: first.request ?? second.request,
  response: first.response ?? second.response,
  statuses: new Map([...second.statuses, ...first.statuses]),
})

/**
 * A document may have operations that no request tells apart, such as `/nodes/{id}` and `/nodes/{metric}`. Their
 * requests get what is declared for any of them.
 */
export function mergeTwins(edits: VersionEdits, locations: Locations): VersionEdits {
  const merged = new Map<object, OperationEdits>()
  for (const declared of edits.operations) {
    const operation = locations.named(declared.key)
    const key = operation ? locations.firstTwinOf(operation) : declared
    const first = merged.get(key)
    merged.set(key, first ? merge(first, declared) : declared)
  }
  return { ...edits, operations: [...merged.values()] }
}
