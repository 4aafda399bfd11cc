import type { Pattern } from '../../routes/pattern.js'
import type { PathSpelling } from '../../routes/spelling.js'
import type { Target } from '../../versioning/context.js'
import type { Edits } from '../../versioning/declare/edits.js'
import type { Path } from '../../versioning/declare/field-path.js'
import type { BodyEdits } from '../../versioning/declare/read-body.js'
import type { OperationEdits } from '../../versioning/declare/read-operation.js'
import { type Route, routeOf } from '../../versioning/declare/route.js'
import type { DocumentedOperation, Layout } from '../../versioning/layout.js'
import type { Direction, Plan } from '../../versioning/run/plan.js'
import {
  type OpenApiDocument,
  type Operation,
  partsOfPath,
  schemasNamed,
  schemasOf,
} from '../document/model.js'
import { joinPath } from '../document/urls.js'
import type { Schema } from '../schema/model.js'
import { jsonSchemaOf, shapeOfBody } from './bodies.js'
import type { Location, Locations } from './locations.js'
import { planOtherErrors } from './other-errors.js'
import { inheritSchemaEdits, type Planners } from './parameters.js'
import { Planner } from './planner.js'
import { requestPlans } from './requests.js'
import { responsePlans } from './responses.js'
import { Shapes } from './shape.js'

export interface LayoutSetting {
  readonly document: OpenApiDocument
  readonly locations: Locations
  /** Those of the older version's document, where there is one. */
  readonly oldLocations: Locations | undefined
  readonly editsBySchema: ReadonlyMap<Schema, Edits>
  readonly editsByOperation: ReadonlyMap<Operation, OperationEdits>
  checkQuery(operation: Operation, search: string, edits: Edits): void
}

/** `was` and `moved` go by the names that the declaration's key gives the parts, and those may not be the document's. */
function routeAt({ operation, path, pattern }: Location, declared: Route | undefined): Route {
  const own = partsOfPath(path)
  const named = declared?.parts ?? []
  const parts = [...own.slice(0, Math.max(0, own.length - named.length)), ...named]
  let index = 0
  const spelled = path.replace(/\{[^{}]*\}/g, () => `{${parts[index++]}}`)
  return { key: `${operation.method} ${spelled}`, method: operation.method, path: spelled, pattern, parts }
}

const isUnder = (path: string, base: string) => base !== '' && `${path}/`.startsWith(`${base}/`)

/** Tells a step where each schema occurs in a document. */
export class DocumentLayout implements Layout {
  readonly planners: Planners
  readonly #setting: LayoutSetting
  readonly #documented = new Map<Operation, DocumentedOperation>()
  readonly #operations = new Map<DocumentedOperation | undefined, Operation>()
  readonly #twins = new Map<Operation, Operation>()
  readonly #otherErrors = new Map<BodyEdits | undefined, Plan | undefined>()

  constructor(setting: LayoutSetting) {
    this.#setting = setting
    const shapes = new Shapes(setting.editsBySchema)
    this.planners = { request: new Planner(shapes, 'request'), response: new Planner(shapes, 'response') }
  }

  get patterns(): Pattern[] {
    return this.#setting.locations.patterns
  }

  operationNamed(key: string): DocumentedOperation | undefined {
    const operation = this.#setting.locations.named(key)
    return operation && this.describe(operation)
  }

  operationAt(target: Target, spellings: readonly PathSpelling[]): DocumentedOperation | undefined {
    const locations = this.#setting.locations.at(target, spellings)
    const operation = locations.length > 1 ? this.#chooseTwin(locations) : locations[0]?.operation
    return operation && this.describe(operation)
  }

  /** Of operations that no request tells apart, the one that is declared first counts, or else one that changes. */
  #chooseTwin(locations: readonly Location[]): Operation {
    const twins = locations.map(({ operation }) => operation)
    const [first] = twins as [Operation]
    const mayChange = (operation: Operation) =>
      Object.values(this.planners).some((planner) =>
        planner.mayChange(planner.shapes.of(schemasOf(operation))),
      )
    const chosen =
      this.#twins.get(first) ??
      [...this.#setting.editsByOperation.keys()].find((operation) => twins.includes(operation)) ??
      twins.find(mayChange) ??
      first
    this.#twins.set(first, chosen)
    return chosen
  }

  hasSchema(name: string): boolean {
    return schemasNamed(this.#setting.document, name).length > 0
  }

  planOf(name: string, direction: Direction): Plan | undefined {
    const [schema] = schemasNamed(this.#setting.document, name)
    const planner = this.planners[direction]
    return schema && planner.planFor(planner.shapes.of([schema]))
  }

  /** The inverse of `describe`. */
  operationOf(documented: DocumentedOperation | undefined): Operation | undefined {
    return this.#operations.get(documented)
  }

  describe(operation: Operation): DocumentedOperation {
    const known = this.#documented.get(operation)
    if (known) return known
    const documented = this.#describe(operation)
    this.#documented.set(operation, documented)
    this.#operations.set(documented, operation)
    return documented
  }

  #describe(operation: Operation): DocumentedOperation {
    const { document, locations, editsByOperation } = this.#setting
    const { planners } = this
    const declared = editsByOperation.get(operation)
    const sibling = (method: string) => locations.named(`${method} ${operation.path}`)
    return {
      routes: locations.of(operation).map((location) => routeAt(location, declared?.route)),
      oldRoutes: (was) => this.#oldRoutes(operation, was, declared?.route),
      parameters(edits) {
        inheritSchemaEdits(operation, edits, planners)
        return edits
      },
      checkQuery: (search, { query }) => this.#setting.checkQuery(operation, search, query),
      request: (body) => requestPlans(operation, sibling, body, planners.request),
      response: (success, errors) => {
        if (!this.#otherErrors.has(errors))
          this.#otherErrors.set(errors, planOtherErrors(document, errors, planners.response))
        return responsePlans(
          operation,
          { success, errors, otherErrors: this.#otherErrors.get(errors) },
          planners.response,
        )
      },
      typeAt: (path) => this.#typeAt(operation, declared?.request, path),
    }
  }

  /** A `was` is written as its key is: as the app sees it, or as a document has it, without the base path. */
  #oldRoutes(operation: Operation, was: Route, key: Route | undefined): Route[] {
    const { locations, oldLocations } = this.#setting
    const old = oldLocations?.named(`${was.method ?? operation.method} ${was.path}`)
    const oldPaths = old ? (oldLocations?.of(old) ?? []) : []
    // The parts keep the names that `was` gives them.
    if (oldPaths.length > 0)
      return oldPaths.map((location) => ({ ...routeAt(location, was), method: was.method }))
    const bases = [...new Set(locations.of(operation).map(({ base }) => base))]
    const hasBase = [was, key].some((route) => route && bases.some((base) => isUnder(route.path, base)))
    return hasBase ? [was] : bases.map((base) => routeOf(was.method, joinPath(base, was.path)))
  }

  #typeAt(
    { body }: Operation,
    declared: BodyEdits | undefined,
    path: Path,
  ): 'number' | 'boolean' | 'list' | undefined {
    const { types } = shapeOfBody(jsonSchemaOf(body?.content), declared, this.planners.request.shapes).at(
      path,
    )
    if (types.has('string')) return undefined
    if (types.has('integer') || types.has('number')) return 'number'
    if (types.has('boolean')) return 'boolean'
    return types.has('array') ? 'list' : undefined
  }
}
