import type { Settings } from '../../policy/settings.js'
import type { Target } from '../../versioning/conversion.js'
import type { SentRequest } from './sent-request.js'

const isPreflight = ({ method, hook }: SentRequest) =>
  method === 'OPTIONS' && hook.header('access-control-request-method') !== undefined

/** Whether no rule applies to a request: a CORS preflight, or a path in `exclude`, as sent or as the app sees it. */
export function isLeftAlone({ isExcluded, rules }: Settings, sent: SentRequest): boolean {
  if (isPreflight(sent)) return true
  return (
    isExcluded !== undefined &&
    (isExcluded(sent.path) || isExcluded(rules.versionPath?.toApp(sent.path) ?? sent.path))
  )
}

/**
 * A preflight has none of the headers that name a version. So it goes where the newest version that has moved its
 * route would go, and the CORS options of that route answer it.
 */
function pathForPreflight({ chain, rules }: Settings, sent: SentRequest): string | undefined {
  const { path, spellings } = sent
  const target = { method: sent.header('access-control-request-method') ?? '', path }
  const appPath = rules.versionPath?.toApp(path) ?? path
  const inPath = rules.history.find(rules.versionPath?.read(path))
  if (!chain.hasMoves || (!inPath && sent.hook.hasRoute?.(target))) return undefined
  for (const { number: version } of inPath ? [inPath] : rules.history.all.toReversed()) {
    const moved = chain.find({ ...target, version, spellings })?.move?.target(target).path
    if (moved !== undefined && moved !== appPath) return moved
  }
  return undefined
}

/** Even such a request loses the version in its path, because the app has no route with one. */
export function targetOfLeftAlone(settings: Settings, sent: SentRequest): Target | undefined {
  const { isExcluded, rules } = settings
  const { method, path } = sent
  const moved = isPreflight(sent) && !isExcluded?.(path) ? pathForPreflight(settings, sent) : undefined
  if (moved) return { method, path: moved }
  const appPath = rules.versionPath?.toApp(path) ?? path
  const isAppsOwn = appPath === path || (isExcluded?.(path) && !isExcluded(appPath))
  return isAppsOwn ? undefined : { method, path: appPath }
}
