import { optionError } from '../../../options/checks.js'
import { reachedFrom } from '../../../versioning/declare/edits.js'
import type { VersionEdits } from '../../../versioning/declare/read-changes.js'
import type { OperationEdits } from '../../../versioning/declare/read-operation.js'
import { type OpenApiDocument, schemasNamed } from '../../document/model.js'
import { apiKeysOf } from '../api-keys.js'
import type { DocumentedDeclaration } from '../declaration.js'
import { Shapes } from '../shape.js'
import { checkFields } from './fields.js'
import { checkBodies, checkParameters, checkStatuses } from './operations.js'
import { unknownName } from './unknown-name.js'

/** The schemas that a declaration places by itself, so that they need not be in a document. */
function placedSchemas({ schemas, operations, errors }: VersionEdits): Set<string> {
  const bodies = [errors, ...operations.flatMap(({ request, response }) => [request, response])]
  const start = [
    ...schemas.values(),
    ...operations.map(({ query }) => query),
    ...bodies.flatMap((body) => body?.edits ?? []),
  ]
  return new Set(
    [...reachedFrom(start)].flatMap(({ holds, fieldNames }) => [...holds.keys(), fieldNames?.schema ?? '']),
  )
}

export const schemaNamesOf = ({ schemas, copies }: OpenApiDocument) => [
  ...new Set([...schemas.keys(), ...copies.keys()]),
]

function checkSchemas(step: DocumentedDeclaration, shapes: Shapes): void {
  const { edits: declared, declaration } = step
  const { document } = declaration
  const placed = placedSchemas(declared)
  for (const [name, edits] of declared.schemas) {
    const current = schemasNamed(document, name).map((schema) => shapes.of([schema]))
    if (current.length === 0 && !placed.has(name))
      throw unknownName(
        `${declared.option}.schemas`,
        name,
        'schema of the current document',
        schemaNamesOf(document),
      )
    const previous = [() => step.oldShapesNamed(name), () => step.oldShapesInPlaceOf(edits)]
    checkFields({
      edits,
      option: `${declared.option}.schemas.${name}`,
      subject: `[${name}]`,
      current,
      previous,
    })
  }
}

const isSpecific = ({ route }: OperationEdits) =>
  !route || (route.method !== undefined && !route.pattern.isPrefix)

function checkOperations(step: DocumentedDeclaration, shapes: Shapes): void {
  const { document, previous, isPartial } = step.declaration
  const [apiKeys, oldApiKeys] = [apiKeysOf(document), apiKeysOf(previous ?? document)]
  const keysOf = ({ operations }: OpenApiDocument) => operations.map(({ key }) => key)

  for (const edits of step.edits.operations.filter(isSpecific)) {
    const operation = step.locations.named(edits.key)
    if (!operation && isPartial && edits.route) continue
    if (!operation)
      throw unknownName(
        `${step.edits.option}.operations`,
        edits.key,
        'operation of the current document',
        keysOf(document),
      )
    if (step.editsByOperation.get(operation) !== edits)
      throw optionError(edits.option, `names [${operation.key}] a second time. Merge the two`)
    if (isPartial) continue
    const olds = step.predecessorsOf(operation)
    const isMissing =
      previous && edits.was.length > 0 && !olds.some((old) => step.successors.get(old)?.by === 'was')
    if (isMissing)
      throw unknownName(
        `${edits.option}.was`,
        String(edits.was[0]?.key),
        'operation of the previous document',
        keysOf(previous),
      )
    for (const side of [
      { version: 'current', operations: [operation], apiKeys },
      { version: 'previous', operations: olds, apiKeys: oldApiKeys },
    ] as const) {
      checkParameters(edits, side)
      checkStatuses(edits, side)
    }
    checkBodies(edits, operation, olds, shapes)
  }
}

/** Throws for a name in a declaration that its documents do not have. */
export function checkDeclaration(step: DocumentedDeclaration): void {
  // These shapes have no changes, so they show what the documents say.
  const shapes = new Shapes()
  checkSchemas(step, shapes)
  checkOperations(step, shapes)
}
