import type { Conversion, Move } from '../../conversion.js'
import { isSelfContained } from '../by-plan.js'
import type { Operation } from '../operation.js'
import { parameterConversions } from '../parameters.js'
import { runRequest } from '../run.js'
import { RequestBody } from './body.js'
import { RequestMove } from './move.js'

export interface CompiledRequest {
  readonly conversion: Conversion
  /** The move for a request with no body, where the newer version has begun to need one. */
  readonly moveWithoutBody: Move | undefined
}

function compileBody(
  { match, scope, requestPlans: plans }: Operation,
  body: RequestBody,
  moves: boolean,
): Conversion {
  if (!plans && !body.actsOnWhole) return {}
  const plan = plans?.planFor(undefined)
  const isPlanAlone = !body.actsOnWhole && !match.documented && !moves
  return {
    request: (sent, context) => runRequest(context, (run) => body.all(sent, run), scope),
    requestPlan: isPlanAlone && plan && isSelfContained(plan) ? plan : undefined,
    skipsRequest: match.documented && !body.actsOnWhole ? (type) => !plans?.planFor(type) : undefined,
  }
}

/** Compiles what a step does to the requests of one operation, and to the headers of their answers. */
export function compileRequest(operation: Operation): CompiledRequest {
  const { match, edits, scope, requestPlans, queryPlan } = operation
  const body = new RequestBody(edits.request, requestPlans, edits.route?.method)
  const checkQuery = (search: string) => match.documented?.checkQuery?.(search, edits)
  const moveOf = (startsBody: boolean) =>
    new RequestMove({
      rerouting: match.old?.rerouting,
      moved: edits.moved,
      query: queryPlan,
      body,
      bodyPlan: requestPlans?.planFor(undefined),
      typeAt: (path) => match.documented?.typeAt?.(path),
      scope,
      checkQuery,
      startsBody,
    })
  const moves = match.old !== undefined || edits.moved.length > 0
  const needsBody = /^(POST|PUT)$/.test(edits.route?.method ?? '') && body.onlyAddsFields
  const { query, ...headers } = parameterConversions(edits, scope)
  const conversion: Conversion = {
    ...headers,
    query:
      query &&
      ((search, context) => {
        checkQuery(search)
        return query(search, context)
      }),
    move: moves ? moveOf(false) : undefined,
    ...compileBody(operation, body, moves),
  }
  return { conversion, moveWithoutBody: needsBody ? moveOf(true) : undefined }
}
