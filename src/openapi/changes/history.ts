import type { VersionChanges } from '../../versioning/declare/changes.js'
import type { OpenApiDocument } from '../document/model.js'
import { basesOf } from '../document/urls.js'
import { earlierDocument } from './earlier/document.js'
import type { Mounting } from './locations.js'
import { type Declaration, DocumentedStep } from './step.js'

/** An older version: what changed in the next, and its own document where it has one. */
export interface OlderVersion {
  readonly name: string
  readonly changes: VersionChanges | undefined
  readonly document: OpenApiDocument | undefined
}

export interface PlannedStep {
  readonly step: DocumentedStep
  /** Whether the step's newer document was worked out from a later one, and not given. */
  readonly isInferred: boolean
}

/** One server answers at the base paths of all the versions. */
export const mountingOf = (documents: readonly OpenApiDocument[], mounting: Mounting): Mounting => ({
  ...mounting,
  otherBases: [...new Set(documents.flatMap(basesOf))],
})

/**
 * Reads the step of each older version, the oldest first. A version with no changes and no document of its own
 * has none, since it is served as the next.
 */
export function readHistory(
  current: OpenApiDocument,
  versions: readonly OlderVersion[],
  setting: Pick<Declaration, 'mounting' | 'isPartial' | 'queryCheck'> = {},
): (PlannedStep | undefined)[] {
  let newer = () => current
  let isInferred = false
  const steps = versions.toReversed().map(({ name, changes, document: previous }) => {
    if (!changes && !previous) return undefined
    const step = new DocumentedStep({ document: newer(), previous, changes, major: name, ...setting })
    const planned = { step, isInferred }
    newer = () => previous ?? earlierDocument(step)
    isInferred = !previous
    return planned
  })
  return steps.reverse()
}

/** The names in a step are checked only against documents that were given. */
export const compilePlanned = ({ step, isInferred }: PlannedStep) =>
  isInferred ? step.plan() : step.compile()
