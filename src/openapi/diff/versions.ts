import { basename } from 'node:path'
import { optionError } from '../../options/checks.js'
import { list, quote } from '../../text/quote.js'
import { VERSION_NAME, VersionList } from '../../versioning/history/version-list.js'
import { type PathOption, VersionPath } from '../../versioning/history/version-path.js'
import type { OpenApiDocument } from '../document/model.js'

/** The first number of a version such as `7.2.0` or `v71`. */
export function majorOf({ version }: OpenApiDocument): number | undefined {
  const [, major] = /^v?(\d+)(?:\.|$)/i.exec(version ?? '') ?? []
  return major === undefined ? undefined : Number(major)
}

/** What a document's version may be called, the most exact first: `2.15.1`, `2.15`, `2`. */
function namesFor({ version = '' }: OpenApiDocument): string[] {
  const parts = version.replace(/^v(?=\d)/i, '').split('.')
  const names = parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join('.'))
  return [version, ...names.flatMap((name) => [name, `v${name}`])].filter((name) => /[^v]/.test(name))
}

/** The keys of the changes that stand in a file's name, as `7` does in `api-7.yaml`. */
function keysInFileName({ file }: OpenApiDocument, keys: readonly string[]): string[] {
  const name = basename(file).replace(/\.(?:json|ya?ml)$/i, '')
  return keys.filter((key) => name.endsWith(key) && !/[\d.]$/.test(name.slice(0, -key.length)))
}

const longest = (names: readonly string[]) => names.toSorted((a, b) => b.length - a.length)[0]
const areDistinct = (names: readonly unknown[]) => new Set(names).size === names.length

/** Names for documents of which the changes say nothing: majors where they differ, else the versions as written. */
function ownNames(documents: readonly OpenApiDocument[]): (string | undefined)[] {
  const majors = documents.map((document) => majorOf(document)?.toString())
  const versions = documents.map(({ version = '' }) => (VERSION_NAME.test(version) ? version : undefined))
  const isMinor = (version = '') => /^\d+\.\d+$/.test(version)
  const areMinors = !areDistinct(majors) && areDistinct(versions) && versions.every(isMinor)
  return versions.map((version, at) => (areMinors ? version : (majors[at] ?? version)))
}

/** Finds each document's key in the changes, or undefined where no way gives an answer. */
function matchKeys(documents: readonly OpenApiDocument[], keys: readonly string[]) {
  const ways = [
    (document: OpenApiDocument) => namesFor(document).find((name) => keys.includes(name)),
    (document: OpenApiDocument) => longest(keysInFileName(document, keys)),
  ]
  for (const way of ways) {
    const names = documents.map(way)
    const older = names.slice(0, -1).filter((name) => name !== undefined)
    if (older.length > 0 && areDistinct(older)) return names
  }
  return keys.length === documents.length - 1 ? keys : undefined
}

/**
 * The name of each document's version, oldest first. `keys` are those of the changes, and `given` are the names
 * that the caller knows.
 */
export function nameVersions(
  documents: readonly OpenApiDocument[],
  keys: readonly string[],
  given: readonly string[],
): (string | undefined)[] {
  const own = ownNames(documents)
  if (keys.length === 0) return own.map((name, at) => given[at] ?? name)
  const matched = given.length > 0 ? given : matchKeys(documents, keys)
  if (!matched?.slice(0, documents.length - 1).some((name) => name !== undefined && keys.includes(name)))
    throw optionError(
      'major',
      `must be one of those in the changes, ${list(keys)}. Name the old version with it, or with [version]`,
    )
  const names = own.map((name, at) => matched[at] ?? name)
  for (const [at, name] of names.slice(1).entries()) {
    const skipped = keys.find((key) => isBetween(names[at], key, name))
    if (skipped === undefined) continue
    const between = `between ${quote(String(names[at]))} and ${quote(String(name))}`
    throw optionError(
      'changes',
      `has a step from ${quote(skipped)}, ${between}. Give that version's document too`,
    )
  }
  return names
}

/** Only majors, dates and names such as `2.15` have an order of their own. */
function isBetween(...names: readonly (string | undefined)[]): boolean {
  const patterns = new Set(names.map((name) => name?.replace(/\d+/g, '0')))
  const [first = '', middle = '', last = ''] = names
  const comesBefore = (one: string, other: string) => one.localeCompare(other, 'en', { numeric: true }) < 0
  return patterns.size === 1 && comesBefore(first, middle) && comesBefore(middle, last)
}

/** Reads the version in a path as a policy with these versions does. */
export function versionPathOf(
  option: PathOption | undefined,
  names: readonly (string | undefined)[],
): VersionPath | undefined {
  if (option === undefined) return undefined
  const versions = names.map((name = '', at) => ({
    name,
    number: at + 1,
    schedule: undefined,
    end: Infinity,
  }))
  return new VersionPath(option, new VersionList(versions, true))
}
