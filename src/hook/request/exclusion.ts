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

/** Even such a request loses the version in its path, because the app has no route with one. */
export function targetOfLeftAlone(
  { isExcluded, rules }: Settings,
  { method, path }: SentRequest,
): Target | undefined {
  const appPath = rules.versionPath?.toApp(path) ?? path
  const isAppsOwn = appPath === path || (isExcluded?.(path) && !isExcluded(appPath))
  return isAppsOwn ? undefined : { method, path: appPath }
}
