import type { PolicyOptions } from '../../policy/options.js'
import type { Operation } from '../document/model.js'
import { OpenApiError } from '../document/place.js'
import { SUNSET_FORM } from '../document/sunset.js'

function sunsetOf({ raw, sunset, place }: Operation): Date | undefined {
  if (sunset || raw['x-sunset'] === undefined || raw['x-sunset'] === null) return sunset
  throw new OpenApiError(place, `x-sunset must be ${SUNSET_FORM}`)
}

/** Empty unless every operation is deprecated, so that the policy's own option stays. */
export function deprecationOf(operations: readonly Operation[]): Pick<PolicyOptions, 'deprecated'> {
  const sunsets = operations.map(sunsetOf)
  if (!operations.every(({ deprecated }, index) => deprecated || sunsets[index])) return {}
  return { deprecated: sunsets[0] === undefined ? true : { sunset: sunsets[0] } }
}

export function bodyRuleOf(operations: readonly Operation[]): PolicyOptions['body'] {
  if (operations.every(({ body }) => body?.required)) return 'required'
  return operations.some(({ body }) => body) ? 'optional' : 'forbidden'
}
