import { essenceOf } from '../../media-type/parse.js'
import { covers } from '../../negotiation/type-list.js'
import type { Conversion, ResponseConversion } from '../../versioning/conversion.js'
import { Branching } from '../../versioning/run/branching.js'
import { convertBody, JSON_PATCH, MERGE_PATCH } from '../../versioning/run/json-patch.js'
import { Plan } from '../../versioning/run/plan.js'
import { runRequest } from '../../versioning/run/run.js'
import { responseStep } from '../../versioning/run/steps.js'
import type { Content, Contents, Operation } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { requiredOf, subschemasOf, typesOf } from '../schema/parts.js'
import type { Planner } from './planner.js'

const SEQUENCE = /[/+](x-)?(ndjson|jsonl|jsonlines|json-seq)$/

/** `application/vnd.acme+json; compatible-with=8` reaches us as `application/json`. */
const isJson = (type: string) => /[/+]json$/.test(type) && type !== JSON_PATCH

const isOpaque = (schema: Schema) =>
  !schema.name && typesOf(schema).has('string') && subschemasOf(schema).length === 0

/** What is listed for a type, or for a range that it is in. */
function listedFor<Value>(byType: ReadonlyMap<string, Value>, type: string): string | undefined {
  if (byType.has(type)) return type
  return [...byType.keys()]
    .filter((range) => range.endsWith('/*') && covers(range, type))
    .sort((a, b) => b.length - a.length)[0]
}

/** A format that the document does not list holds the same data as its JSON. */
function standInFor<Value>(byType: ReadonlyMap<string, Value>): string | undefined {
  const types = [...byType.keys()].filter((type) => type !== JSON_PATCH)
  return (
    types.find((type) => type === 'application/json') ??
    types.find(isJson) ??
    types.find((type) => byType.get(type))
  )
}

/** A sequence is read as a list, and a handler may answer with one record. */
class Sequence extends Branching {
  readonly branches: readonly [Plan]

  constructor(items: Plan) {
    super()
    this.branches = [Object.assign(new Plan(), { items })]
  }

  choose(value: unknown): Plan | undefined {
    const [list] = this.branches
    return Array.isArray(value) ? list : list.items
  }
}

function planOfContent(type: string, { schema, itemSchema }: Content, planner: Planner): Plan | undefined {
  const isItem =
    itemSchema ?? (SEQUENCE.test(type) && schema && !schema.items && typesOf(schema).has('object'))
  const plan = planner.planFor(itemSchema ?? schema)
  if (!plan || !isItem) return plan
  return Object.assign(new Plan(), { union: new Sequence(plan) })
}

function plansOf(contents: Contents, planner: Planner): Map<string, Plan | undefined> {
  const plans = new Map<string, Plan | undefined>()
  for (const [label, content] of contents) {
    const type = essenceOf(label)
    plans.set(type, plans.get(type) ?? planOfContent(type, content, planner))
  }
  return plans
}

function jsonSchemaOf(contents: Contents | undefined): Schema | undefined {
  const schemas = [...(contents ?? [])].flatMap(
    ([label, { schema }]) => (isJson(essenceOf(label)) && schema) || [],
  )
  return schemas.find((schema) => subschemasOf(schema).length > 0)
}

/** A patch's own schema seldom says what it is a patch of. The other operations on its path do. */
function patchedSchema(operation: Operation, siblings: readonly Operation[]): Schema | undefined {
  const sibling = (method: string) => siblings.find((other) => other.method === method)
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

export function requestSteps(
  operation: Operation,
  siblings: readonly Operation[],
  planner: Planner,
): Pick<Conversion, 'request' | 'skipsRequest'> {
  if (!operation.body) return {}
  const plans = plansOf(operation.body.content, planner)
  const isPatch = plans.has(JSON_PATCH) || (plans.has(MERGE_PATCH) && !plans.get(MERGE_PATCH))
  const target = isPatch ? planner.planFor(patchedSchema(operation, siblings)) : undefined
  // A JSON Patch whose own schema says what its values are is converted as any other document.
  const hasPointers = target !== undefined && plans.has(JSON_PATCH)
  if (hasPointers) plans.set(JSON_PATCH, target)
  if (plans.has(MERGE_PATCH)) plans.set(MERGE_PATCH, plans.get(MERGE_PATCH) ?? target)
  if (![...plans.values()].some(Boolean)) return {}
  const standIn = standInFor(plans) ?? ''
  // Filling in a field that a PATCH may leave out would overwrite what is stored.
  const required = requiredOf(jsonSchemaOf(operation.body.content) ?? [])
  const isPartial =
    operation.method === 'PATCH' && !plans.get(standIn)?.fillings.some(({ name }) => required.has(name))

  const planFor = (type: string) => plans.get(listedFor(plans, type) ?? standIn)

  return {
    skipsRequest: (type) => !planFor(type),
    request(body, context) {
      const { requestType = standIn } = context
      const plan = planFor(requestType)
      const isMerged = requestType === MERGE_PATCH || (isPartial && requestType !== JSON_PATCH)
      const type = isMerged ? MERGE_PATCH : hasPointers ? requestType : undefined
      return plan ? runRequest(context, (run) => convertBody(body, plan, type, run)) : body
    },
  }
}

export function responseSteps(operation: Operation, planner: Planner): Conversion['response'] {
  const byStatus = new Map<string, Map<string, ResponseConversion | undefined>>()
  for (const [status, { content }] of operation.responses) {
    // A document calls CSV a string, but its columns are the fields of the handler's value.
    const described = [...content].filter(
      ([, { schema, itemSchema }]) => itemSchema || (schema && !isOpaque(schema)),
    )
    const plans = [...plansOf(new Map(described), planner)]
    byStatus.set(status, new Map(plans.map(([type, plan]) => [type, plan && responseStep(plan)])))
  }
  if (![...byStatus.values()].some((steps) => [...steps.values()].some(Boolean))) return undefined

  return (status, type) => {
    const listed = byStatus.get(String(status)) ?? byStatus.get(`${Math.floor(status / 100)}XX`)
    // An app that answers 200 where its document says 201 still sends that body, and not the default one.
    const success =
      status < 300 && !listed
        ? [...byStatus].find(([key, steps]) => key.startsWith('2') && steps.size > 0)?.[1]
        : undefined
    const steps = listed ?? success ?? byStatus.get('default')
    return steps?.get(listedFor(steps, type) ?? standInFor(steps) ?? '')
  }
}
