import type { HeaderRules } from '../../negotiation/header-rules.js'
import { checkKeys, checkStrings, checkType, optionError } from '../../options/checks.js'
import type { PolicyOptions } from '../../policy/options.js'
import { type Policy, type RouteEntry, withRoutes } from '../../policy/policy.js'
import { list } from '../../text/quote.js'
import { withConversion } from '../../versioning/conversion.js'
import { apiKeysOf } from '../changes/api-keys.js'
import { type Changes, checkChanges } from '../changes/model.js'
import { planOperations } from '../changes/operations.js'
import { Shapes } from '../changes/shape.js'
import { checkDocument, type OpenApiDocument, type Operation } from '../document/model.js'
import { type TypeContext, typeOptionsOf } from './media-types.js'
import { checkingFirst, queryOf } from './query.js'
import { bodyRuleOf, deprecationOf, routesOf } from './routes.js'
import { isUndescribed, warnOfCrossSite, warnOfUndescribed } from './warnings.js'

export interface OpenApiOptions {
  /** The previous major's document. What only it has is served only to requests that ask for that major. */
  readonly previous?: OpenApiDocument
  /** What changed since the previous major, which is then served by the current handlers. */
  readonly changes?: Changes
  /** What comes before each path, such as `/api`. Default: the path of each of the document's `servers`. */
  readonly basePath?: string
  /** Types to serve wherever the document lists `application/json`, such as YAML and CBOR. */
  readonly jsonAlternatives?: readonly string[]
}

function checkWindow(changes: Changes, { current, versions }: HeaderRules): void {
  for (const major of Object.keys(changes).map(Number)) {
    const name = `changes.${major}`
    if (major === current)
      throw optionError(name, `is the current major. Key the changes by the old one, ${current - 1}`)
    if (!versions.includes(major))
      throw optionError(name, `is for version ${major}, but this server serves ${list(versions)}. Delete it`)
  }
}

/**
 * A policy that takes each route's rules from an OpenAPI document, and serves the previous major as `changes`
 * says. Paths that the document lacks keep the rules of `policy`.
 *
 * @example
 * app.use(compatibleWith(withOpenApi(policy, now, { previous, changes })))
 */
export function withOpenApi(policy: Policy, document: OpenApiDocument, options: OpenApiOptions = {}): Policy {
  checkDocument(document, 'document')
  checkKeys(options, '', ['previous', 'changes', 'basePath', 'jsonAlternatives'])
  const { previous, changes = {}, basePath, jsonAlternatives = [] } = options
  if (previous !== undefined) checkDocument(previous, 'previous')
  checkChanges(changes)
  checkType(basePath, 'basePath', 'string')
  checkStrings(jsonAlternatives, 'jsonAlternatives')
  const routes = routesOf(document, previous, basePath)
  const shapes = new Shapes()
  const apiKeys = [document, previous ?? []].flat().flatMap((source) => apiKeysOf(source).query)
  // A later `.with()` builds the routes again, but the plans and the warning stay the same.
  let planOf: ReturnType<typeof planOperations> | undefined

  return withRoutes(policy, (base, rules) => {
    checkWindow(changes, rules)
    const major = rules.current - 1
    const isFirst = !planOf
    planOf ??= planOperations({ document, previous, changes: changes[major], major })
    const refused = new Map<string, Set<string>>()
    const onCrossSite: TypeContext['onCrossSite'] = (type, { key }) =>
      refused.set(type, (refused.get(type) ?? new Set()).add(key))

    const undescribed: string[] = []

    const entries = routes.flatMap(({ method, paths, current, old }): RouteEntry[] => {
      const plan = current.map((operation) => planOf?.(operation)).find(Boolean)
      if (plan?.conversion.request) undescribed.push(...current.filter(isUndescribed).map(({ key }) => key))
      const edits = plan?.edits.query
      const optionsOf = (former: readonly Operation[]): Partial<PolicyOptions> => ({
        ...typeOptionsOf([...current, ...former], { base, rules, jsonAlternatives, onCrossSite }),
        ...deprecationOf(current.length > 0 ? current : former),
        query: queryOf(current, former, former.length > 0 ? edits : undefined, {
          shapes,
          apiKeys,
          until: major,
        }),
        body: bodyRuleOf([...current, ...former]),
      })
      if (current.length === 0)
        return [...paths].map((path) => ({ method, path, options: { ...optionsOf(old), until: major } }))

      const conversion = plan && checkingFirst(plan.conversion, old, plan.edits.query, shapes)
      const migrate = conversion && { migrate: { [major]: withConversion({ warning: false }, conversion) } }
      const options = { ...optionsOf([]), ...migrate }
      const previous = old.length > 0 ? { ...optionsOf(old), ...migrate } : undefined
      return [...paths].map((path) => ({ method, path, options, previous }))
    })
    if (isFirst) warnOfCrossSite(refused, base)
    if (isFirst) warnOfUndescribed(undescribed)
    return entries
  })
}
