import type { VersionList } from '../../versioning/history/version-list.js'
import type { PlannedStep } from '../changes/history.js'
import type { DocumentedStep } from '../changes/step.js'
import { type Accept, applyAccepted, readAccepted } from '../diff/accepted.js'
import { findBreaks } from '../diff/diff.js'
import type { OpenApiFinding } from '../diff/finding.js'
import type { OpenApiDocument } from '../document/model.js'
import { showFile } from '../document/place.js'
import { printable, showMend } from '../report/text.js'

/** A log is no place for the whole report. */
const MAX_LISTED = 20

/** Tells of the references in a document that lead nowhere. */
export function describeUnresolved({ unresolved: [first, ...others] }: OpenApiDocument): string[] {
  if (!first) return []
  const more = others.length > 0 ? `, nor ${others.length} more` : ''
  return [
    `${showFile(first.place)}: ${first.problem}${more}. What such a reference stands for is neither checked nor converted.`,
  ]
}

function uncoveredBreaks(step: DocumentedStep, accept: Accept): OpenApiFinding[] {
  return applyAccepted(findBreaks(step), readAccepted(accept)).filter(({ verdict }) => verdict === 'breaking')
}

/** Tells of the breaks that nothing covers: one text for each step that has both of its documents. */
export function describeBreaks(
  steps: readonly (PlannedStep | undefined)[],
  history: VersionList,
  accept: Accept = [],
): string[] {
  return steps.flatMap((planned, place) => {
    const breaks = planned && !planned.isInferred ? uncoveredBreaks(planned.step, accept) : []
    if (breaks.length === 0) return []
    const [older, newer] = history.all.slice(place).map(({ name }) => name)
    // Those that a declaration can cover come first.
    const listed = breaks
      .toSorted((a, b) => Number(!a.declaration) - Number(!b.declaration))
      .slice(0, MAX_LISTED)
    const lines = listed.map(
      (finding) =>
        `  ${printable([`${finding.id}:`, finding.message, showMend(finding) ?? ''].join(' ').trim())}`,
    )
    const more =
      breaks.length > MAX_LISTED
        ? [`  and ${breaks.length - MAX_LISTED} more, which "compatible-with openapi diff" lists`]
        : []
    const count = breaks.length === 1 ? '1 break' : `${breaks.length} breaks`
    const heading = `Nothing covers ${count} from version ${older} to ${newer}. Declare each under [changes.${older}], or give its id to the option [accept]. A suggested declaration is a guess, so check it.`
    return [heading, ...lines, ...more].join('\n')
  })
}
