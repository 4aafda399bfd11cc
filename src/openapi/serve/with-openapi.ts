import { isPromise } from '../../body/maybe-promise.js'
import type { HeaderRules } from '../../negotiation/header-rules.js'
import type { PolicyOptions } from '../../policy/options.js'
import {
  deferredPolicy,
  type Policy,
  type RouteEntry,
  settingsOf,
  whenLoaded,
  withRoutes,
  withSteps,
} from '../../policy/policy.js'
import type { Telemetry } from '../../policy/telemetry.js'
import type { Changes } from '../../versioning/declare/changes.js'
import type { StepSource } from '../../versioning/history/steps.js'
import type { VersionList } from '../../versioning/history/version-list.js'
import { type GivenDocument, loadGiven } from '../document/load.js'
import type { OpenApiDocument } from '../document/model.js'
import { documentsByVersion, type NamedDocuments, previousByName } from '../document/previous.js'
import { checkOptions, type OpenApiOptions } from './options.js'
import { type Documents, ServedApi, type Versioning } from './served-api.js'
import { joinSteps } from './several-documents.js'
import { describeBreaks, describeUnresolved } from './start-up-log.js'
import { CrossSiteWarning, warnOfUndescribed } from './warnings.js'

export type { OpenApiOptions }

/** Tells a policy that has a document already from one that has none. */
const documentSources = new WeakSet<StepSource>()

function inOrder(changes: Changes | undefined, history: VersionList): Versioning['changes'] {
  const byVersion = new Map(
    Object.entries(changes ?? {}).map(([key, step]) => [history.checkOlder(key, `changes.${key}`), step]),
  )
  return history.all.slice(0, -1).map((version) => byVersion.get(version))
}

/** With more operations and schemas than this, comparing two documents takes longer than all else at start-up. */
const MAX_COMPARED_AT_ONCE = 1000

/** Large documents are compared once start-up has returned, so that the app can open its connections meanwhile. */
function logBreaks(describe: () => string[], { current, previous }: Documents, telemetry: Telemetry): void {
  function log(): void {
    try {
      for (const text of describe()) telemetry.advise(text)
    } catch (error) {
      telemetry.logError(error, 'compatible-with: the OpenAPI documents could not be compared')
    }
  }
  const size = previous.length * (current.operations.length + current.schemas.size)
  if (size > MAX_COMPARED_AT_ONCE) setTimeout(log).unref()
  else log()
}

function withDocuments(policy: Policy, documents: Documents, options: OpenApiOptions): Policy {
  const { steps: earlier, telemetry } = settingsOf(policy)
  // The policy's changes are the first document's, so a further one has only those that it is given.
  const isFurther = documentSources.has(earlier.source)
  for (const document of [documents.current, ...documents.previous.map(([, older]) => older)])
    for (const text of describeUnresolved(document)) telemetry.advise(text)

  const apis: ServedApi[] = []
  function apiFor(given: Versioning): ServedApi {
    const versioning = isFurther ? { ...given, changes: inOrder(options.changes, given.history) } : given
    const known = apis.find((api) => api.isFor(versioning))
    if (known) return known
    const api = new ServedApi(documents, options, versioning)
    apis.push(api)
    warnOfUndescribed(api.planned)
    logBreaks(() => describeBreaks(api.planned, versioning.history, options.accept), documents, telemetry)
    return api
  }

  const compile: StepSource = (steps, history, versionPath) => {
    const api = apiFor({ history, versionPath, changes: steps.map(({ changes }) => changes) })
    const before = isFurther ? earlier.source(steps, history, versionPath) : []
    return api.steps.map((step, place) => joinSteps(before[place], step, api.planned[place]))
  }
  documentSources.add(compile)

  const crossSite = new CrossSiteWarning()
  function routes(base: PolicyOptions, rules: HeaderRules): RouteEntry[] {
    const { history, versionPath } = rules
    const api = apiFor({ history, versionPath, changes: inOrder(base.changes, history) })
    const { jsonAlternatives = [] } = options
    const entries = api.routes?.entries({ base, rules, jsonAlternatives, onCrossSite: crossSite.note }) ?? []
    crossSite.emit(base)
    return entries
  }

  const converting = withSteps(policy, { changes: isFurther ? undefined : options.changes, compile })
  // A declaration that does not fit the documents throws here, and not only at the mount.
  settingsOf(converting).steps.compile()
  return options.enforce === false ? converting : withRoutes(converting, routes)
}

/** Gives a promise only where one of the documents does. */
function loadAll(
  document: GivenDocument,
  previous: NamedDocuments<GivenDocument>,
): Documents | Promise<Documents> {
  const loading = [document, ...previous.map(([, given]) => given)].map(loadGiven)
  const arrange = ([current, ...older]: readonly OpenApiDocument[]): Documents => ({
    current: current as OpenApiDocument,
    previous: older.map((loaded, at) => [previous[at]?.[0], loaded]),
  })
  return loading.some(isPromise) ? Promise.all(loading).then(arrange) : arrange(loading as OpenApiDocument[])
}

/**
 * A policy that knows from an OpenAPI document where each changed schema occurs, and takes each route's rules from
 * it. Paths that the document lacks keep the rules of `policy`. A document is a file, an object, a promise of one,
 * or a function, which is called at the first request.
 *
 * @example
 * app.use(compatibleWith(withOpenApi(policy, 'api-8.yaml', { previous: 'api-7.yaml' })))
 */
export function withOpenApi(policy: Policy, document: GivenDocument, options: OpenApiOptions = {}): Policy {
  checkOptions(options)
  const previous = previousByName(options.previous)
  const { telemetry, rules } = settingsOf(policy)
  // What can be checked without the documents does not wait for them.
  inOrder(options.changes, rules.history)
  documentsByVersion(previous, rules.history)
  const add = (documents: Documents) =>
    whenLoaded(policy, (loaded) => withDocuments(loaded, documents, options))
  if ([document, ...previous.map(([, given]) => given)].some((given) => typeof given === 'function'))
    return deferredPolicy(policy, async () => add(await loadAll(document, previous)))

  const documents = loadAll(document, previous)
  if (!isPromise(documents)) return add(documents)
  const loading = documents.then(add)
  loading.catch((error) =>
    telemetry.logError(
      error,
      'compatible-with: the OpenAPI document cannot be used, so every request will fail',
    ),
  )
  return deferredPolicy(policy, () => loading)
}
