import type { HeaderRules } from '../../negotiation/header-rules.js'
import type { Conversion } from '../conversion.js'
import { composeRequest } from './compose-request.js'
import { composeResponse } from './compose-response.js'
import type { Stage } from './sequence.js'
import type { Composition } from './stage-context.js'

/** One conversion that does what the stages do in turn. */
export function compose(
  stages: readonly Stage[],
  rules: HeaderRules,
  { earlier = [], hasLinks = false }: Partial<Pick<Composition, 'earlier' | 'hasLinks'>> = {},
): Conversion | undefined {
  // Between two majors in a row, a single stage finds all that it needs in the request's own context.
  if (stages.length === 0 || (stages.length === 1 && isPlainStep(stages[0] as Stage, rules))) {
    return stages[0]?.conversion
  }
  const composition = {
    stages,
    rules,
    earlier,
    hasLinks: hasLinks && stages.some(({ conversion }) => conversion.link),
  }
  return { ...composeRequest(composition), ...composeResponse(composition) }
}

const isPlainStep = ({ version }: Stage, { history, current }: HeaderRules) =>
  !history.isListed && version === current - 1
