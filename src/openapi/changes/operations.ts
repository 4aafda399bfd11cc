import { optionError } from '../../options/checks.js'
import type { Conversion } from '../../versioning/conversion.js'
import { parameterSteps } from '../../versioning/run/parameters.js'
import type { OpenApiDocument, Operation } from '../document/model.js'
import { routeKeyOf } from '../document/urls.js'
import { apiKeysOf } from './api-keys.js'
import { requestSteps, responseSteps } from './bodies.js'
import { type OperationChanges, type OperationEdits, readOperationEdits, sectionOf } from './model.js'
import { unknownName } from './names.js'
import { checkParameters, inheritSchemaEdits } from './parameters.js'
import { type Declaration, planSchemas } from './schema-plans.js'

export { routeKeyOf }

/** The operation that a key of `operations` names. */
export function operationNamed({ operations }: OpenApiDocument, name: string): Operation | undefined {
  const [method = '', path = ''] = name.trim().split(/\s+/)
  const key = routeKeyOf({ method, path: path.replace(/(?<=\/):\w+/g, '{}') })
  return (
    operations.find((operation) => operation.key === name || operation.operationId === name) ??
    operations.find((operation) => routeKeyOf(operation) === key)
  )
}

function checkStatuses(
  { responses, key }: Operation,
  statuses: Iterable<number>,
  option: string,
  major: string,
): void {
  for (const status of statuses) {
    if (
      responses.has(String(status)) ||
      responses.has(`${Math.floor(status / 100)}XX`) ||
      (status >= 400 && responses.has('default'))
    )
      continue
    throw unknownName(`${option}.status`, String(status), `status of [${key}] in the ${major} document`, [
      ...responses.keys(),
    ])
  }
}

function declaredEdits({ document, previous, changes, major }: Declaration): Map<Operation, OperationEdits> {
  const declared = new Map<Operation, OperationEdits>()
  for (const { name, given, option } of sectionOf(changes, 'operations', major)) {
    const operation = operationNamed(document, name)
    if (!operation) {
      throw unknownName(
        `changes.${major}.operations`,
        name,
        'operation of the current document',
        document.operations.map(({ key }) => key),
      )
    }
    if (declared.has(operation))
      throw optionError(option, `names [${operation.key}] a second time. Merge the two`)
    const edits = readOperationEdits(given, option)
    declared.set(operation, edits)
    checkParameters(operation, apiKeysOf(document), given as OperationChanges, 'current', option)
    checkStatuses(operation, edits.statuses.keys(), option, 'current')
    const old = previous?.operations.find((other) => routeKeyOf(other) === routeKeyOf(operation))
    if (!previous || !old) continue
    checkParameters(old, apiKeysOf(previous), given as OperationChanges, 'previous', option)
    checkStatuses(old, edits.statuses.values(), option, 'previous')
  }
  return declared
}

export interface OperationPlan {
  readonly conversion: Conversion
  readonly edits: OperationEdits
}

/**
 * Gives the plan of any operation of the current document, or undefined where nothing in it changes. It throws
 * at once for a name that is not in the documents, and when asked for an operation that cannot be planned.
 */
export function planOperations(
  declaration: Declaration,
): (operation: Operation) => OperationPlan | undefined {
  const schemas = planSchemas(declaration)
  const declared = declaredEdits(declaration)
  const plans = new Map<Operation, OperationPlan | undefined>()

  function plan(operation: Operation): OperationPlan | undefined {
    const edits = declared.get(operation) ?? readOperationEdits({}, '')
    inheritSchemaEdits(operation, edits, schemas)
    const { statuses } = edits
    const siblings = operation.body
      ? declaration.document.operations.filter(({ path }) => path === operation.path)
      : []
    const steps: Conversion = {
      ...parameterSteps(edits),
      ...requestSteps(operation, siblings, schemas.request),
      response: responseSteps(operation, schemas.response),
      status: statuses.size > 0 ? (status) => statuses.get(status) ?? status : undefined,
    }
    return Object.values(steps).some(Boolean)
      ? { conversion: { ...steps, warning: false }, edits }
      : undefined
  }

  return (operation) => {
    if (!plans.has(operation)) plans.set(operation, plan(operation))
    return plans.get(operation)
  }
}
