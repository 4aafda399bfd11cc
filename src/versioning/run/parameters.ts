import { RefusalError } from '../../negotiation/refusal.js'
import type { Conversion, HeaderChanges, HeaderReader } from '../conversion.js'
import type { Fields } from '../declare/field-path.js'
import type { ParameterEdits } from '../declare/read-operation.js'
import type { Plan } from './plan.js'
import { planOfEdits } from './plan-edits.js'
import { convertPairs, convertText, formatQuery, parseQuery } from './request/query.js'
import { type Run, responseRun, runRequest, type Scope } from './run.js'
import { fill } from './value/fill.js'

function convertHeaders(header: HeaderReader, plan: Plan, run: Run): HeaderChanges {
  const sent: Fields = {}
  const result: Fields = {}
  for (const [old, field] of plan.fields) {
    const text = header(old)
    if (text === undefined) continue
    sent[old] = text
    if (field.change) run.used?.add(field.change)
    if (field.name === undefined) continue
    if (Object.hasOwn(result, field.name)) {
      const rename = [...plan.fields.values()].find(({ name, conflict }) => conflict && name === field.name)
      if (run.direction === 'request') throw new RefusalError('field_conflict', rename?.conflict as string)
      if (!field.change) continue
    }
    result[field.name] = convertText(text, field.plan, run)
  }
  // `from` may name a header that has no change of its own.
  const copied = plan.fillings.flatMap(({ from }) => from ?? []).map((name) => [name, header(name)])
  fill(result, { ...Object.fromEntries(copied), ...sent }, plan, run)
  const changed = Object.keys({ ...sent, ...result }).filter((name) => sent[name] !== result[name])
  return Object.fromEntries(changed.map((name) => [name, (result[name] ?? undefined)?.toString()]))
}

const EXPOSED = 'access-control-expose-headers'

/** A script of another origin can read a header only under the name that is listed for it. */
function renameExposed(header: HeaderReader, plan: Plan): HeaderChanges | undefined {
  const listed = header(EXPOSED)
  const renamed = listed?.replace(/[^\s,]+/g, (name) => {
    const field = plan.fields.get(name.toLowerCase())
    return field?.name && field.name !== name.toLowerCase() ? field.name : name
  })
  return renamed === listed ? undefined : { [EXPOSED]: renamed }
}

/** The parts of a conversion that are about the query string and the headers. */
export function parameterConversions(
  edits: ParameterEdits,
  scope?: Scope,
): Pick<Conversion, 'query' | 'headers' | 'responseHeaders'> {
  const query = planOfEdits(edits.query, 'request')
  const up = planOfEdits(edits.headers, 'request')
  const down = planOfEdits(edits.headers, 'response')
  return {
    query:
      query &&
      ((search, context) =>
        runRequest(context, (run) => formatQuery(convertPairs(parseQuery(search), query, run)), scope)),
    headers:
      up && ((header, context) => runRequest(context, (run) => convertHeaders(header, up, run), scope)),
    responseHeaders:
      down &&
      ((header, status, context) => ({
        ...renameExposed(header, down),
        ...convertHeaders(header, down, responseRun(context, scope, status)),
      })),
  }
}
