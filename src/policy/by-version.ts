import type { Schedule } from '../deprecation/lifecycle.js'
import { describeChange, describeRemoval } from '../versioning/history/wording.js'
import type { Settings } from './settings.js'

// What a route's settings say of one version.

export const versionNameOf = (_settings: Settings, version: number) => String(version)

export const isBefore = (_settings: Settings, version: number, name: string | number) =>
  version < Number(name)

/** The dates and the link for every answer in this version. */
export const scheduleOf = ({ rules, previousMajor }: Settings, version: number): Schedule | undefined =>
  version === rules.current ? undefined : previousMajor

export const lacksRoute = ({ rules, isRemoved }: Settings, version: number) =>
  isRemoved && version === rules.current

/** The detail of `route_removed`. */
export const describeMissingRoute = ({ rules }: Settings, _version: number, route: string) =>
  describeRemoval(route, rules.current)

/** The standard warning for a route that a later version has changed or removed. */
export const describeChangedRoute = (
  { rules }: Settings,
  _version: number,
  route: string,
  isRemoved: boolean,
) => describeChange(route, rules.current, isRemoved)
