import { checkKeys } from '../../options/checks.js'
import { withConversion } from '../conversion.js'
import { convertValue } from '../run/convert.js'
import { parameterSteps, readParameterEdits } from '../run/parameters.js'
import { planOfEdits } from '../run/plan.js'
import { convertRequest, responseStep } from '../run/steps.js'
import type { FieldChanges } from './field-changes.js'
import type { Migration } from './migration.js'
import { BODY, KINDS, readEdits } from './read-edits.js'

export type { FieldChanges }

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
  const up = planOfEdits(edits, 'request')
  const down = planOfEdits(edits, 'response')
  const step = down && responseStep(down)
  const migration: Migration = {
    warning: false,
    request: (body, context) => convertRequest(body, up, context),
    response: (body, context) => convertValue(body, down, { context }),
  }
  return withConversion(migration, {
    ...parameterSteps(readParameterEdits(changes, '')),
    request: up && migration.request,
    response: step && ((status) => (status < 400 ? step : undefined)),
  })
}
