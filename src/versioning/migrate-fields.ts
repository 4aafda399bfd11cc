import { checkKeys } from '../options/checks.js'
import type { GivenContext } from './context.js'
import { byStatus, withConversion } from './conversion.js'
import type { FieldChanges } from './declare/field-changes.js'
import type { Migration } from './declare/migration.js'
import { KINDS, readEdits } from './declare/read-edits.js'
import { readParameterEdits } from './declare/read-operation.js'
import { BODY } from './declare/source.js'
import { isSelfContained, requestByPlan, responseByPlan } from './run/by-plan.js'
import { parameterConversions } from './run/parameters.js'
import { planOfEdits } from './run/plan-edits.js'
import { formatQuery, parseQuery } from './run/request/query.js'
import { withEnvelopeAdvice } from './run/response/advice.js'
import { type QueryDown, queryDown, rewriteLink, withLinks } from './run/response/links.js'
import { responseRun } from './run/run.js'
import { convertValue } from './run/value/convert.js'

export type { FieldChanges }

/** A migration knows no routes, so it converts only a link that will come back through it. */
function linkBack(url: string, down: QueryDown, context: GivenContext): string {
  return rewriteLink(url, context, ({ path, search }) => {
    const comesBack = path === context.sent?.path || context.sharesConversion?.(path)
    return { path, search: comesBack ? formatQuery(down(parseQuery(search), context)) : search }
  })
}

/**
 * A migration for fields, query parameters and headers that changed. It warns only of what a request relied
 * on, and refuses one that has both names of a field.
 *
 * @example
 * versioned({ current: createBook, 7: migrateFields({ renamed: { name: 'title' }, removed: ['shelf'] }) })
 */
export function migrateFields(changes: FieldChanges): Migration {
  checkKeys(changes, '', [...KINDS, 'query', 'headers'])
  const edits = readEdits(changes, { place: BODY, option: '', id: '' })
  const parameters = readParameterEdits(changes, '')
  const up = planOfEdits(edits, 'request')
  const down = planOfEdits(edits, 'response')
  const links = queryDown(parameters.query)
  const { responseHeaders, ...steps } = parameterConversions(parameters)
  const migration: Migration = {
    warning: false,
    request: (body, context) => requestByPlan(body, up, context),
    // A webhook's sender may call it with no context at all.
    response: (body, context) =>
      convertValue(body, down, responseRun(context ?? { version: Number.NaN, warn() {} })),
  }
  return withConversion(migration, {
    ...steps,
    request: up && migration.request,
    requestPlan: up && isSelfContained(up) ? up : undefined,
    response:
      down &&
      byStatus((status) =>
        status < 400 ? withEnvelopeAdvice(responseByPlan(down, undefined, status), down) : undefined,
      ),
    responseHeaders: links
      ? withLinks(responseHeaders, (url, context) => linkBack(url, links, context))
      : responseHeaders,
  })
}
