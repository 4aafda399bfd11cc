import { type Edits, reachedFrom } from './edits.js'
import type { VersionEdits } from './read-changes.js'

/** Advice for each schema that no operation names. Without a document, its changes would apply to nothing. */
export function unusedSchemas({ option, schemas, operations, errors }: VersionEdits): string[] {
  const bodies = [errors, ...operations.flatMap(({ request, response }) => [request, response])]
  const parameters = operations.flatMap(({ query, headers }) => [query, headers])
  const inBodies = reachedFrom(bodies.flatMap((body) => body?.edits ?? []))
  const reached = reachedFrom([...inBodies, ...parameters])
  // A function may name any schema, through context.convert.
  if ([...inBodies].some(({ converted }) => converted)) return []

  const named = [...reached].flatMap(({ fieldNames }) => (fieldNames && schemas.get(fieldNames.schema)) ?? [])
  const used = reachedFrom([...reached, ...named])
  const hasChanges = ({ own, inner }: Edits) => own.length + inner.size > 0
  return [...schemas]
    .filter(([, edits]) => hasChanges(edits) && !used.has(edits))
    .map(
      ([name]) =>
        `No operation has the schema [${option}.schemas.${name}], so its changes apply to no request. ` +
        `Name it where it occurs, as in operations: { 'GET /path': { response: '${name}' } }, or give the policy to withOpenApi().`,
    )
}
