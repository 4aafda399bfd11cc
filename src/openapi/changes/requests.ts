import { essenceOf } from '../../media-type/parse.js'
import type { BodyEdits } from '../../versioning/declare/read-body.js'
import type { RequestPlans } from '../../versioning/layout.js'
import { JSON_PATCH, MERGE_PATCH } from '../../versioning/run/request/json-patch.js'
import type { Content, Operation } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { isJson, isOpaque, jsonSchemaOf, listedFor, plansOf, shapeOfBody, standInFor } from './bodies.js'
import type { Planner } from './planner.js'

const FILE_TYPES = /^(image|audio|video|font)\/|\/(octet-stream|pdf|zip|gzip)$/

const isFile = (type: string, { schema }: Content) => FILE_TYPES.test(type) && (!schema || isOpaque(schema))

/** A patch's own schema seldom says what it is a patch of. The other operations on its path do. */
function patchedSchema(
  operation: Operation,
  sibling: (method: string) => Operation | undefined,
): Schema | undefined {
  const answerOf = (other?: Operation) =>
    (other?.responses.get('200') ?? other?.responses.get('2XX'))?.content
  const places = [
    operation.body?.content,
    answerOf(sibling('GET')),
    sibling('PUT')?.body?.content,
    answerOf(operation),
  ]
  return places.map(jsonSchemaOf).find(Boolean)
}

/** `sibling` gives the operation with another method on the same path. */
export function requestPlans(
  operation: Operation,
  sibling: (method: string) => Operation | undefined,
  declared: BodyEdits | undefined,
  planner: Planner,
): RequestPlans | undefined {
  const planFor = (schema?: Schema) => planner.planFor(shapeOfBody(schema, declared, planner.shapes))
  const contents = [...(operation.body?.content ?? [])]
  const plans = plansOf(contents, declared, planner)
  // What is declared for the JSON says nothing of an image that the operation takes too.
  if ([...plans.keys()].some(isJson))
    for (const [label, content] of contents)
      if (isFile(essenceOf(label), content)) plans.set(essenceOf(label), undefined)
  if (plans.size === 0 && declared) plans.set('application/json', planFor())
  const mergesOwnSchema = plans.get(MERGE_PATCH) !== undefined
  const isPatch = plans.has(JSON_PATCH) || (plans.has(MERGE_PATCH) && !mergesOwnSchema)
  const target = isPatch ? planFor(patchedSchema(operation, sibling)) : undefined
  if (target && plans.has(JSON_PATCH)) plans.set(JSON_PATCH, target)
  if (plans.has(MERGE_PATCH) && !mergesOwnSchema) plans.set(MERGE_PATCH, target)
  if (![...plans.values()].some(Boolean)) return undefined
  const standIn = standInFor(plans)
  return {
    planFor: (type = standIn) => plans.get(listedFor(plans, type) ?? standIn),
    // A JSON Patch whose own schema says what its values are is converted as any other document.
    hasPointers: target !== undefined || !plans.has(JSON_PATCH),
  }
}
