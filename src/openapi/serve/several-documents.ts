import type { Step } from '../../versioning/step.js'
import type { PlannedStep } from '../changes/history.js'

/** The step of a policy that `withOpenApi` has had twice, as for two APIs on one server. A request is its own document's. */
export function joinSteps(
  first: Step | undefined,
  second: Step | undefined,
  planned: PlannedStep | undefined,
): Step | undefined {
  if (!first || !second || !planned) return first ?? second
  const both = [first, second]
  return {
    hasMoves: first.hasMoves || second.hasMoves,
    hasLinks: both.some(({ hasLinks }) => hasLinks !== false),
    operationKeys: both.flatMap(({ operationKeys }) => operationKeys),
    schemaNames: both.flatMap(({ schemaNames = [] }) => schemaNames),
    errors: first.errors ?? second.errors,
    schema: (name) => first.schema?.(name) ?? second.schema?.(name),
    olderTargets: (target, spellings) =>
      both.flatMap((step) => step.olderTargets?.(target, spellings) ?? target),
    find(target, spellings) {
      const { documented, entries } = planned.step.table.find(target, spellings)
      return (documented || entries.length > 0 ? second : first).find(target, spellings)
    },
  }
}
