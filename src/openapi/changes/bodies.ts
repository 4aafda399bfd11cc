import { essenceOf } from '../../media-type/parse.js'
import { covers } from '../../negotiation/type-list.js'
import type { BodyEdits } from '../../versioning/declare/read-body.js'
import { Plan } from '../../versioning/run/plan.js'
import { JSON_PATCH } from '../../versioning/run/request/json-patch.js'
import type { Content, Contents } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { subschemasOf, typesOf } from '../schema/parts.js'
import type { Planner } from './planner.js'
import type { Shape, Shapes } from './shape.js'

const LINES = /[/+](x-)?(ndjson|jsonl|jsonlines|json-seq)$/
export const EVENT_STREAM = 'text/event-stream'

/** `application/vnd.acme+json; compatible-with=8` reaches us as `application/json`. */
export const isJson = (type: string) => /[/+]json$/.test(type) && type !== JSON_PATCH

export const isOpaque = (schema: Schema) =>
  !schema.name && typesOf(schema).has('string') && subschemasOf(schema).length === 0

export type PlansByType = Map<string, Plan | undefined>

/** What is listed for a type, or for a range that it is in. */
export function listedFor(plans: PlansByType, type: string): string | undefined {
  if (plans.has(type)) return type
  return [...plans.keys()]
    .filter((range) => range.endsWith('/*') && covers(range, type))
    .sort((a, b) => b.length - a.length)[0]
}

/** A format that the document does not list holds the same data as its JSON. */
export function standInFor(plans: PlansByType): string {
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

export function plansOf(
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
