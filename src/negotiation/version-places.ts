import type { VersionPath } from '../versioning/history/version-path.js'
import type { UnversionedRequest, VersionFrom } from './version-options.js'

/** The rest of a request. One object stands for one request, however often that is judged. */
export interface VersionSource extends UnversionedRequest {
  /** The query string, without its "?". */
  readonly search: string
}

/** A place beside the media types in which a request may name its version. */
export interface VersionPlace {
  /** As a message names it: `Header [Api-Version]`. */
  readonly source: string
  /** Each text that the request has there. */
  read(request: VersionSource): readonly string[]
}

const NONE: readonly string[] = []

function inPath(versionPath: VersionPath): VersionPlace {
  return {
    source: 'The path',
    read({ path }) {
      const name = versionPath.read(path)
      return name === undefined ? NONE : [name]
    },
  }
}

function inHeader(header: string): VersionPlace {
  const name = header.toLowerCase()
  return {
    source: `Header [${header}]`,
    read(request) {
      const lines = request.header(name)
      if (lines === undefined) return NONE
      return lines.includes(',') ? lines.split(',').map((line) => line.trim()) : [lines.trim()]
    },
  }
}

function inQuery(name: string): VersionPlace {
  return {
    source: `Query parameter [${name}]`,
    // The constructor drops one leading "?", which must not be the client's.
    read: ({ search }) => (search ? new URLSearchParams(`?${search}`).getAll(name) : NONE),
  }
}

export function compileVersionPlaces(
  { header, query }: VersionFrom,
  path: VersionPath | undefined,
): VersionPlace[] {
  const places: VersionPlace[] = []
  if (path) places.push(inPath(path))
  if (header) places.push(inHeader(header))
  if (query) places.push(inQuery(query))
  return places
}
