import type { HeaderRules } from '../../negotiation/header-rules.js'
import type { SentHead, VersionedLinks } from '../context.js'
import type { Conversion } from '../conversion.js'
import { keepVersion, withLinks } from '../run/response/links.js'
import type { VersionPath } from './version-path.js'

// A client that names its version in the URL follows links as they are, so each link must name that version too.

const LINKS: Conversion = {
  warning: false,
  link: keepVersion,
  responseHeaders: withLinks(undefined, keepVersion),
}

/** The first stage of such a request: it takes the version out of the path, and puts it into links. */
export function versionStage(versionPath: VersionPath | undefined): Conversion {
  if (!versionPath) return LINKS
  return {
    ...LINKS,
    move: {
      needsBody: false,
      target: ({ method, path }) => ({ method, path: versionPath.toApp(path) }),
      convert: ({ path, search, body }) => ({ path: versionPath.toApp(path), search, body }),
    },
  }
}

const hasParameter = (search: string, name: string) => new URLSearchParams(`?${search}`).has(name)

/** How the links of one request get its version. Undefined where its URL names none. */
export function linksFor(
  { versionPath, versionFrom: { query }, history }: HeaderRules,
  name: string,
  sent: SentHead,
): VersionedLinks | undefined {
  const inPath = versionPath?.read(sent.path) === undefined ? undefined : versionPath
  const parameter = query !== undefined && hasParameter(sent.search, query) ? query : undefined
  if (!inPath && !parameter) return undefined

  // An app may write the current version into its links itself. One to any other version is meant as it is.
  const isToOtherVersion = (path: string) => {
    const named = inPath?.read(path)
    if (named === undefined || inPath?.isAppPath(path)) return false
    const version = history.find(named)
    return version?.name !== name && version !== history.current
  }
  const toApp = (path: string) => (!inPath || isToOtherVersion(path) ? path : inPath.toApp(path))
  function withVersion(search: string, parameter: string): string {
    const own = `${encodeURIComponent(parameter)}=${name}`
    if (!hasParameter(search, parameter)) return `${search}${search && '&'}${own}`
    const isCurrent = (pair: string) =>
      history.find(new URLSearchParams(pair).get(parameter) ?? undefined) === history.current
    return search
      .split('&')
      .map((pair) => (isCurrent(pair) ? own : pair))
      .join('&')
  }
  return {
    toApp,
    toClient({ path, search }) {
      if (isToOtherVersion(path)) return { path, search }
      return {
        path: inPath?.toClient(toApp(path), name) ?? path,
        search: parameter === undefined ? search : withVersion(search, parameter),
      }
    },
  }
}
