import type { HeaderRules } from '../../negotiation/header-rules.js'
import type { PolicyOptions } from '../../policy/options.js'
import type { RouteEntry } from '../../policy/policy.js'
import { apiKeysOf } from '../changes/api-keys.js'
import type { PlannedStep } from '../changes/history.js'
import type { Locations } from '../changes/locations.js'
import { Shapes } from '../changes/shape.js'
import type { OpenApiDocument, Operation } from '../document/model.js'
import { routeKeyOf } from '../document/urls.js'
import { type OldOperation, traceOperations } from './lineage.js'
import { type TypeContext, typeOptionsOf } from './media-types.js'
import { queryOf } from './query.js'
import { bodyRuleOf, deprecationOf } from './route-rules.js'

/** The operations that the app serves at one method and path. */
interface SharedRoute {
  readonly method: string
  readonly path: string
  readonly current: Operation[]
  /** Those of older versions that lead here, by the place of their step. */
  readonly old: Map<number, OldOperation[]>
}

/** The routes of a document and of those before it. They do not depend on a policy's other options. */
export class DocumentRoutes {
  readonly #routes = new Map<string, SharedRoute>()
  readonly #hasDocument: readonly boolean[]
  readonly #apiKeys: readonly string[]
  readonly #shapes = new Shapes()

  constructor(document: OpenApiDocument, locations: Locations, steps: readonly (PlannedStep | undefined)[]) {
    const previous = steps.map((planned) => planned?.step.declaration.previous)
    this.#hasDocument = previous.map(Boolean)
    this.#apiKeys = [document, ...previous].flatMap((each) => (each ? apiKeysOf(each).query : []))
    for (const operation of document.operations)
      for (const route of this.#routesOf(operation, locations)) route.current.push(operation)
    for (const [place, olds = []] of traceOperations(steps).entries()) {
      for (const old of olds) {
        const lastLocations =
          old.removedBy === undefined ? locations : steps[old.removedBy]?.step.oldLocations
        for (const route of this.#routesOf(old.served, lastLocations))
          route.old.set(place, [...(route.old.get(place) ?? []), old])
      }
    }
  }

  #routesOf(operation: Operation, locations: Locations | undefined): SharedRoute[] {
    const { method } = operation
    // A path under any value of a server's variable is converted, but takes no rules, since it may be another API's.
    const fixed = locations?.of(operation).filter(({ isVariable }) => !isVariable) ?? []
    return fixed.map(({ path }) => {
      const key = routeKeyOf({ method, path })
      const route = this.#routes.get(key) ?? { method, path, current: [], old: new Map() }
      this.#routes.set(key, route)
      return route
    })
  }

  #optionsOf(
    current: readonly Operation[],
    olds: readonly OldOperation[],
    until: number | string,
    context: TypeContext,
  ) {
    const all = [...current, ...olds.map(({ operation }) => operation)]
    // Of what a broken reference hides, nothing is known that a request could be held to.
    const isKnown = (part: string) =>
      all.every(({ unresolved }) => unresolved.every((each) => each.part !== part))
    const { consumes, produces } = typeOptionsOf(all, context)
    const query = queryOf(current, olds, { shapes: this.#shapes, apiKeys: this.#apiKeys, until })
    return {
      ...deprecationOf(current.length > 0 ? current : olds.map(({ served }) => served)),
      ...(isKnown('parameter') && { query }),
      ...(isKnown('body') && { consumes, body: bodyRuleOf(all) }),
      ...(isKnown('response') && { produces }),
    } satisfies Partial<PolicyOptions>
  }

  #entryOf(
    { method, path, current, old }: SharedRoute,
    { history }: HeaderRules,
    context: TypeContext,
  ): RouteEntry {
    const nameAt = (place: number) => {
      const { name = '', number = 0 } = history.all[place] ?? {}
      return history.areMajors ? number : name
    }
    const removals = [...old.values()].flat().map(({ removedBy }) => removedBy ?? 0)
    const span = current.length > 0 ? {} : { until: nameAt(Math.max(...removals)) }
    const optionsAt = (place: number) => ({
      ...this.#optionsOf(current, old.get(place) ?? [], nameAt(place), context),
      ...span,
    })
    const options = optionsAt(current.length > 0 ? -1 : Math.max(...old.keys()))

    // A version with no document of its own has the rules of the next.
    const byVersion = new Map<number, Partial<PolicyOptions>>()
    let next = options
    for (let place = this.#hasDocument.length - 1; place >= 0; place--) {
      if (this.#hasDocument[place]) next = old.has(place) ? optionsAt(place) : options
      if (next !== options) byVersion.set(history.all[place]?.number as number, next)
    }
    return { method, path, options, byVersion }
  }

  entries(context: TypeContext): RouteEntry[] {
    return [...this.#routes.values()].map((route) => this.#entryOf(route, context.rules, context))
  }
}
