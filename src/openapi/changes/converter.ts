import { check, checkKeys } from '../../options/checks.js'
import { list } from '../../text/quote.js'
import type { Changes } from '../../versioning/declare/changes.js'
import { checkConfirmed } from '../../versioning/declare/read-changes.js'
import {
  MAJOR,
  readVersions,
  type VersionList,
  type VersionsOption,
} from '../../versioning/history/version-list.js'
import { checkDocument, type OpenApiDocument, schemasNamed } from '../document/model.js'
import { type ByVersion, documentsByVersion, previousByName } from '../document/previous.js'
import { schemaNamesOf } from './checks/declaration.js'
import { unknownName } from './checks/unknown-name.js'
import { readHistory } from './history.js'
import { checkChanges } from './load.js'

export interface ConverterOptions {
  readonly changes: Changes
  /** The documents of older versions, loaded already: that of the one before the current, or several by version. */
  readonly previous?: OpenApiDocument | ByVersion<OpenApiDocument>
  /** The versions, as the policy lists them. It is needed unless `changes` is keyed by majors. */
  readonly versions?: VersionsOption
}

/** Without a list, the versions are the majors from the oldest that has changes to the one after the newest. */
function versionsOf({ changes, versions }: ConverterOptions): VersionList | undefined {
  if (versions !== undefined) return readVersions(undefined, versions).history
  const keys = Object.keys(changes)
  if (keys.length === 0) return undefined
  const majors = keys.map(Number)
  const [oldest, count] = [Math.min(...majors), Math.max(...majors) - Math.min(...majors) + 2]
  check(
    keys.every((key) => MAJOR.test(key)) && count <= 1000,
    'versions',
    `a list that has ${list(keys)} and the current version`,
    versions,
  )
  return readVersions(
    undefined,
    Array.from({ length: count }, (_, at) => oldest + at),
  ).history
}

/**
 * A function that gives a current value of a named schema the form of a version, for webhooks and streams. It
 * never alters the value.
 *
 * @example
 * const bookFor = converterFor(now, 'Book', { changes })
 * await notify(subscriber.url, bookFor(book, subscriber.version))
 */
export function converterFor(
  document: OpenApiDocument,
  schema: string,
  options: ConverterOptions,
): (value: unknown, version: number | string) => unknown {
  checkDocument(document, 'document')
  checkKeys(options, '', ['changes', 'previous', 'versions'])
  checkChanges(options.changes)
  if (schemasNamed(document, schema).length === 0)
    throw unknownName('schema', schema, 'schema of the current document', schemaNamesOf(document))
  const history = versionsOf(options)
  if (!history) return (value) => value

  const changes = new Map(
    Object.entries(options.changes).map(([key, step]) => [history.checkOlder(key, `changes.${key}`), step]),
  )
  const given = previousByName(options.previous)
  for (const [, previous] of given) checkDocument(previous, 'previous')
  const documents = documentsByVersion(given, history)
  const older = history.all.slice(0, -1)
  const planned = readHistory(
    document,
    older.map((version) => ({
      name: version.name,
      changes: changes.get(version),
      document: documents.get(version),
    })),
  )
  const steps = older.map((version, place) => {
    const { step, isInferred } = planned[place] ?? {}
    if (step) checkConfirmed(step.edits)
    if (!isInferred) step?.check()
    const context = {
      version: version.number,
      versionName: version.name,
      nextVersion: history.after(version.number).name,
      warn() {},
      used() {},
    }
    return { conversion: step?.unchecked.schema(schema), context }
  })
  steps.reverse()

  const names = list(history.all.map(({ name }) => name).reverse())
  return (value, name) => {
    const version = history.find(name)
    check(version !== undefined, history.areMajors ? 'major' : 'version', `one of ${names}`, name)
    let result = value
    for (const { conversion, context } of steps)
      if (conversion && context.version >= version.number) result = conversion.value(result, context)
    return result
  }
}
