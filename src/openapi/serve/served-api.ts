import type { Changes } from '../../versioning/declare/changes.js'
import type { VersionList } from '../../versioning/history/version-list.js'
import type { VersionPath } from '../../versioning/history/version-path.js'
import type { Step } from '../../versioning/step.js'
import {
  compilePlanned,
  mountingOf,
  type OlderVersion,
  type PlannedStep,
  readHistory,
} from '../changes/history.js'
import { Locations } from '../changes/locations.js'
import type { OpenApiDocument } from '../document/model.js'
import { documentsByVersion, type NamedDocuments } from '../document/previous.js'
import type { OpenApiOptions } from './options.js'
import { oldQueryCheck } from './query.js'
import { DocumentRoutes } from './routes.js'

export interface Documents {
  readonly current: OpenApiDocument
  readonly previous: NamedDocuments<OpenApiDocument>
}

/** The options of a policy that a document's steps and routes depend on. */
export interface Versioning {
  readonly history: VersionList
  readonly versionPath: VersionPath | undefined
  /** For each older version, the oldest first. */
  readonly changes: readonly (Changes[string] | undefined)[]
}

const prefixesOf = ({ versionPath, history }: Versioning) => {
  const prefix = versionPath?.prefixOf(history.current.name)
  return prefix && `${prefix} ${versionPath?.toApp(prefix)}`
}

/** The steps and the routes of some documents. Making it throws for a declaration that does not fit them. */
export class ServedApi {
  readonly planned: readonly (PlannedStep | undefined)[]
  readonly steps: readonly (Step | undefined)[]
  /** Undefined under `enforce: false`. */
  readonly routes: DocumentRoutes | undefined
  readonly #versioning: Versioning

  constructor(
    { current, previous }: Documents,
    { basePath, enforce = true }: OpenApiOptions,
    versioning: Versioning,
  ) {
    const { history, versionPath, changes } = versioning
    this.#versioning = versioning
    const documents = documentsByVersion(previous, history)
    const versions = history.all.slice(0, -1).map(
      (version, place): OlderVersion => ({
        name: version.name,
        changes: changes[place],
        document: documents.get(version),
      }),
    )
    const mounting = mountingOf([current, ...documents.values()], {
      basePath,
      versionPath,
      current: history.current.name,
    })
    this.planned = readHistory(current, versions, {
      mounting,
      isPartial: !enforce,
      queryCheck: enforce ? oldQueryCheck : undefined,
    })
    this.steps = this.planned.map((planned) => planned?.step.declaration.changes && compilePlanned(planned))
    this.routes = enforce
      ? new DocumentRoutes(current, new Locations(current, mounting), this.planned)
      : undefined
  }

  /** Most policies that are derived from one another share all of these, and so share their steps. */
  isFor(versioning: Versioning): boolean {
    const { history, changes } = this.#versioning
    const hasSameChanges = changes.every((step, place) => step === versioning.changes[place])
    return (
      history === versioning.history &&
      hasSameChanges &&
      prefixesOf(this.#versioning) === prefixesOf(versioning)
    )
  }
}
