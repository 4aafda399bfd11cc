import { isPlainObject } from '../../body/plain-data.js'
import type { BodyEdits } from '../../versioning/declare/read-body.js'
import { Plan } from '../../versioning/run/plan.js'
import { isErrorStatus, type OpenApiDocument } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { jsonSchemaOf, shapeOfBody } from './bodies.js'
import type { Planner } from './planner.js'
import { BROKEN_RULE, distance } from './unions/distance.js'

/** Errors that each operation writes in place are alike, so a few stand for all. */
const MAX_SCHEMAS = 16

/** The schemas that a document has for errors and for nothing else, the commonest first. */
function errorSchemasOf({ operations }: OpenApiDocument): Schema[] {
  const counts = new Map<Schema, number>()
  const successes = new Set<Schema | undefined>()
  for (const operation of operations) {
    for (const [status, { content }] of operation.responses) {
      const schema = jsonSchemaOf(content)
      if (!schema) continue
      if (isErrorStatus(status, operation)) counts.set(schema, (counts.get(schema) ?? 0) + 1)
      else successes.add(schema).add(schema.items)
    }
  }
  const schemas = [...counts].filter(([schema]) => !successes.has(schema))
  return schemas
    .sort(([, a], [, b]) => b - a)
    .map(([schema]) => schema)
    .slice(0, MAX_SCHEMAS)
}

/**
 * The plan for an error that its operation does not describe. Few documents list every status, and the app's error
 * handler writes them all alike, so such an error is converted as the document's error schema that it fits.
 */
export function planOtherErrors(
  document: OpenApiDocument,
  declared: BodyEdits | undefined,
  planner: Planner,
): Plan | undefined {
  const rest = declared && planner.planFor(shapeOfBody(undefined, declared, planner.shapes))
  const schemas = errorSchemasOf(document)
  const shapes = schemas.map((schema) => shapeOfBody(schema, declared, planner.shapes))
  const hasOwnChanges = schemas.some((schema) => planner.mayChange(planner.shapes.of([schema])))
  if (!hasOwnChanges) return rest
  const candidates = shapes.map((shape) => ({ shape, plan: planner.planFor(shape) }))

  function choose(value: unknown): Plan | undefined {
    const names = isPlainObject(value) ? Object.keys(value) : []
    let nearest = { plan: rest, distance: BROKEN_RULE }
    for (const { shape, plan } of candidates) {
      const sharesField = shape.variants.some(({ properties }) => names.some((name) => properties.has(name)))
      const own = sharesField ? distance(value, shape, 'response', 2) : Infinity
      if (own < nearest.distance) nearest = { plan, distance: own }
    }
    return nearest.plan
  }
  return Object.assign(new Plan(), {
    union: { branches: [rest, ...candidates.map(({ plan }) => plan)], choose },
  })
}
