import type { Schedule } from '../deprecation/lifecycle.js'
import { list, quote } from '../text/quote.js'
import type { Settings } from './settings.js'

// What a route's settings say of one version.

export const versionNameOf = ({ rules }: Settings, version: number) => rules.history.nameOf(version)

/** What stands for the version in an ETag. A name outlasts changes to the list, as a place in it would not. */
export const etagVersionOf = versionNameOf

/** Throws for a name that has no place in the order, because either answer could be wrong. */
export function isBefore({ rules: { history } }: Settings, version: number, name: string | number): boolean {
  const isMajor = history.areMajors && history.isWellFormed(String(name))
  const other = isMajor ? Number(name) : history.find(name)?.number
  if (other !== undefined) return version < other
  const names = list(history.all.map((each) => each.name))
  throw new TypeError(
    `compatible-with: isBefore() takes one of the versions ${names}, not ${quote(String(name))}`,
  )
}

/** The dates and the link for every answer in this version. */
export function scheduleOf({ rules, previousMajor }: Settings, version: number): Schedule | undefined {
  if (version === rules.current) return rules.history.current.schedule
  return rules.history.at(version)?.schedule ?? previousMajor
}

export const lacksRoute = ({ span }: Settings, version: number) =>
  version < span.since || version > span.until

/** The first version after `last`, which is a listed one unless the versions are majors. */
function nameAfter({ rules: { history } }: Settings, last: number): string {
  return (history.all.find(({ number }) => number > last) ?? history.current).name
}

/** The detail of `route_removed`. `last` is the last version with the route, where `until` does not say. */
export function describeMissingRoute(
  settings: Settings,
  version: number,
  route: string,
  last?: number,
): string {
  const { span, rules } = settings
  const { history, current } = rules
  if (version < span.since) {
    const since = history.nameOf(span.since)
    return `[${route}] is new in version ${since}, and this request is for version ${history.nameOf(version)}. Ask for version ${since} or later.`
  }
  if (!history.isListed) {
    return `[${route}] was removed in version ${current}. It is served only to requests with compatible-with=${current - 1}.`
  }
  const until = last ?? span.until
  if (until >= version) return `[${route}] is not served in version ${history.nameOf(version)}.`
  return `[${route}] was removed in version ${nameAfter(settings, until)}. It is served only up to version ${history.nameOf(until)}.`
}

/**
 * The standard warning for a route that a later version has changed or removed. `last` is the version of the
 * handler that was kept for it, if there is one.
 */
export function describeChangedRoute(
  settings: Settings,
  version: number,
  route: string,
  isRemoved: boolean,
  last?: number,
): string {
  const { history, current } = settings.rules
  if (!history.isListed) {
    return `[${route}] ${isRemoved ? 'was removed' : 'has changed'} in version ${current}. Its compatible-with=${current - 1} form will go in version ${current + 1}.`
  }
  const name = history.nameOf(version)
  const until = last ?? settings.span.until
  if (isRemoved && until < current) {
    return `[${route}] was removed in version ${nameAfter(settings, until)}. Version ${name} still has it.`
  }
  return `[${route}] ${isRemoved ? 'was removed after' : 'has changed since'} version ${name}. The current version is ${history.current.name}.`
}
