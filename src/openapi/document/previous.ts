import { isRecord, isThenable, optionError } from '../../options/checks.js'
import type { Version, VersionList } from '../../versioning/history/version-list.js'
import { isDocument } from './model.js'

/** Something for each of some versions, by their names. */
export type ByVersion<Value> = Readonly<Record<number | string, Value>>

/** The documents in the option `previous`, each with its version's name. One that is given alone has none. */
export type NamedDocuments<Document> = (readonly [name: string | undefined, document: Document])[]

const DOCUMENT_KEYS = ['openapi', 'swagger', 'paths', 'info']

function isByVersion(given: unknown): boolean {
  if (!isRecord(given) || given instanceof URL || isThenable(given) || isDocument(given)) return false
  return !DOCUMENT_KEYS.some((key) => key in given)
}

export function previousByName<Document>(
  given: Document | ByVersion<Document> | undefined,
): NamedDocuments<Document> {
  if (given === undefined) return []
  if (!isByVersion(given)) return [[undefined, given as Document]]
  return Object.entries(given as ByVersion<Document>).filter(([, document]) => document !== undefined)
}

/** A document that is given alone is that of the version before the current one. */
export function documentsByVersion<Document>(
  given: NamedDocuments<Document>,
  history: VersionList,
): Map<Version, Document> {
  const documents = new Map<Version, Document>()
  for (const [name, document] of given) {
    if (name !== undefined && history.find(name) === history.current)
      throw optionError(`previous.${name}`, 'is the current version, whose document is the second argument')
    const version = name === undefined ? history.all.at(-2) : history.checkOlder(name, `previous.${name}`)
    if (version) documents.set(version, document)
  }
  return documents
}
