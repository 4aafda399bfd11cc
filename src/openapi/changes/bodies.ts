import { essenceOf } from '../../media-type/parse.js'
import { covers } from '../../negotiation/type-list.js'
import type { BodyEdits } from '../../versioning/declare/read-body.js'
import type { RequestPlans, ResponsePlans } from '../../versioning/layout.js'
import { Plan } from '../../versioning/run/plan.js'
import { JSON_PATCH, MERGE_PATCH } from '../../versioning/run/request/json-patch.js'
import { type Content, type Contents, isErrorStatus, type Operation } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { subschemasOf, typesOf } from '../schema/parts.js'
import type { Planner } from './planner.js'
import type { Shape, Shapes } from './shape.js'

const LINES = /[/+](x-)?(ndjson|jsonl|jsonlines|json-seq)$/
const EVENT_STREAM = 'text/event-stream'

/** `application/vnd.acme+json; compatible-with=8` reaches us as `application/json`. */
const isJson = (type: string) => /[/+]json$/.test(type) && type !== JSON_PATCH

const isOpaque = (schema: Schema) =>
  !schema.name && typesOf(schema).has('string') && subschemasOf(schema).length === 0

type PlansByType = Map<string, Plan | undefined>

/** What is listed for a type, or for a range that it is in. */
function listedFor(plans: PlansByType, type: string): string | undefined {
  if (plans.has(type)) return type
  return [...plans.keys()]
    .filter((range) => range.endsWith('/*') && covers(range, type))
    .sort((a, b) => b.length - a.length)[0]
}

/** A format that the document does not list holds the same data as its JSON. */
function standInFor(plans: PlansByType): string {
  const types = [...plans.keys()].filter((type) => type !== JSON_PATCH && type !== EVENT_STREAM)
  return (
    types.find((type) => type === 'application/json') ??
    types.find(isJson) ??
    types.find((type) => plans.get(type)) ??
    ''
  )
}

/** The shape that the declared words speak of: what is inside the body's envelope, with their changes. */
export function shapeOfBody(
  schema: Schema | undefined,
  declared: BodyEdits | undefined,
  shapes: Shapes,
): Shape {
  return shapes
    .of(schema ? [schema] : [])
    .at(declared?.wrapped?.path ?? [])
    .with(declared?.edits)
}

/** Lines are read as a list of records, and a handler may also answer with one record. */
function forRecords(record: Plan): Plan {
  if (!record.changesValue) return Object.assign(new Plan(), record, { items: record, tuple: undefined })
  const list = Object.assign(new Plan(), { items: record })
  const choose = (value: unknown) => (Array.isArray(value) ? list : record)
  return Object.assign(new Plan(), { union: { branches: [list], choose }, items: record })
}

/** The data of an event: the JSON that OpenAPI 3.2 describes in its `data`, or the schema that older documents give. */
function eventSchemaOf({ schema, itemSchema }: Content): Schema | undefined {
  if (itemSchema) return itemSchema.properties?.get('data')?.contentSchema
  return schema?.name === undefined ? undefined : schema
}

function planOfContent(
  type: string,
  content: Content,
  declared: BodyEdits | undefined,
  planner: Planner,
): Plan | undefined {
  const { schema, itemSchema } = content
  const planFor = (given: Schema | undefined) => planner.planFor(shapeOfBody(given, declared, planner.shapes))
  if (type === EVENT_STREAM) return planFor(eventSchemaOf(content))
  const isRecord =
    itemSchema ?? (LINES.test(type) && schema && !schema.items && typesOf(schema).has('object'))
  const plan = planFor(itemSchema ?? schema)
  return plan && isRecord ? forRecords(plan) : plan
}

function plansOf(
  contents: Iterable<[string, Content]>,
  declared: BodyEdits | undefined,
  planner: Planner,
): PlansByType {
  const plans: PlansByType = new Map()
  for (const [label, content] of contents) {
    const type = essenceOf(label)
    plans.set(type, plans.get(type) ?? planOfContent(type, content, declared, planner))
  }
  return plans
}

export function jsonSchemaOf(contents: Contents | undefined): Schema | undefined {
  const schemas = [...(contents ?? [])].flatMap(
    ([label, { schema }]) => (isJson(essenceOf(label)) && schema) || [],
  )
  return schemas.find((schema) => subschemasOf(schema).length > 0)
}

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
  const plans = plansOf(operation.body?.content ?? [], declared, planner)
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

export interface ResponseSetting {
  /** What is declared for a status below 400, and for any other. */
  readonly success: BodyEdits | undefined
  readonly errors: BodyEdits | undefined
  /** The plan for an error that the operation does not describe. */
  readonly otherErrors: Plan | undefined
}

export function responsePlans(
  operation: Operation,
  setting: ResponseSetting,
  planner: Planner,
): ResponsePlans | undefined {
  const successes = new Map<string, PlansByType>()
  const errors = new Map<string, PlansByType>()
  for (const [status, { content }] of operation.responses) {
    // A document calls CSV a string, but its columns are the fields of the handler's value.
    const described = [...content].filter(
      ([, { schema, itemSchema }]) => itemSchema || (schema && !isOpaque(schema)),
    )
    const isError = isErrorStatus(status, operation)
    const plans = plansOf(described, isError ? setting.errors : setting.success, planner)
    ;(isError ? errors : successes).set(status, plans)
  }
  const otherSuccesses =
    setting.success && planner.planFor(shapeOfBody(undefined, setting.success, planner.shapes))
  const listed = [...successes.values(), ...errors.values()].flatMap((plans) => [...plans.values()])
  if (![...listed, otherSuccesses, setting.otherErrors].some(Boolean)) return undefined
  // An app that answers 200 where its document says 201 still sends that body.
  const usualSuccess = [...successes].find(
    ([status, plans]) => !status.startsWith('3') && plans.size > 0,
  )?.[1]

  return (status, type) => {
    const [byStatus, otherwise] = status < 400 ? [successes, otherSuccesses] : [errors, setting.otherErrors]
    const own = byStatus.get(String(status)) ?? byStatus.get(`${Math.floor(status / 100)}XX`)
    const plans = own ?? (status < 300 ? usualSuccess : byStatus.get('default'))
    const key = plans && (listedFor(plans, type) ?? (type === EVENT_STREAM ? '' : standInFor(plans)))
    if (key) return plans.get(key)
    // An error page is prose, and has no fields.
    return status < 400 || /json|yaml|cbor|smile/.test(type) ? otherwise : undefined
  }
}
