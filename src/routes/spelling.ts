/** The differences in a path's spelling that a router overlooks. */
export interface PathSpelling {
  /** `/Books` is `/books`. */
  readonly anyCase?: boolean
  /** `/%62ooks` is `/books`. */
  readonly escapes?: boolean
  /** `/books/` is `/books`. */
  readonly trailingSlash?: boolean
  /** `/a//b` is `/a/b`. */
  readonly doubleSlashes?: boolean
  /** `/a//b` fits `/a/{part}/b`. */
  readonly emptyParts?: boolean
  /** `/a/../b` and `/a\b` are read as a URL parser reads them. */
  readonly dotSegments?: boolean
}

/** Where the router is not known: the path as it is, or else whatever some router would take it for. */
export const ANY_ROUTER: readonly PathSpelling[] = [
  { escapes: true },
  { anyCase: true, escapes: true, trailingSlash: true, doubleSlashes: true, dotSegments: true },
]

export function unescaped(segment: string): string {
  try {
    return segment.includes('%') ? decodeURIComponent(segment) : segment
  } catch {
    return segment
  }
}

export function splitPath(path: string, spelling: PathSpelling) {
  const resolved = spelling.dotSegments && path[0] === '/' ? new URL(`http://a${path}`).pathname : path
  const segments = resolved.split('/').slice(1)
  const hasSlash = segments.at(-1) === ''
  if (hasSlash) segments.pop()
  return {
    segments: spelling.doubleSlashes ? segments.filter(Boolean) : segments,
    endsInSlash: hasSlash && segments.length > 0,
  }
}
