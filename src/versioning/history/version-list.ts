import parseSemver from 'semver/functions/parse.js'
import { compileSchedule, type Lifecycle, readDate, type Schedule } from '../../deprecation/lifecycle.js'
import { check, isRecord, optionError } from '../../options/checks.js'
import { list } from '../../text/quote.js'

/** An entry of the option `versions`, in full. */
export interface VersionEntry extends Lifecycle {
  /** A major, a date, or a name such as `'2.15'`. */
  readonly name: string | number
  /** `true`, or the date from which requests for this version get 410. */
  readonly gone?: boolean | Date | string
}

export type VersionsOption = readonly (string | number | VersionEntry)[]

export interface Version {
  readonly name: string
  /** The major itself where all names are majors, and else the place in the list, from 1. */
  readonly number: number
  readonly schedule: Schedule | undefined
  /** The time from which it is gone: -Infinity for `gone: true`, and Infinity without `gone`. */
  readonly end: number
}

export const MAJOR = /^(?:0|[1-9][0-9]*)$/
/** A name has to fit into a media type, a path and an ETag as it is. */
export const VERSION_NAME = /^[a-z\d][\w.-]{0,63}$/i
const DATE = /^\d{4}-\d\d-\d\d$/
const RESERVED_NAMES = ['current', 'required']

const isMajor = (name: string) => MAJOR.test(name) && Number.isSafeInteger(Number(name))

/** The versions of an API: those of the option `versions`, or else the current major and the one before it. */
export class VersionList {
  /** Oldest first, with those that are gone. */
  readonly all: readonly Version[]
  readonly current: Version
  /** Whether they come from the option `versions`. */
  readonly isListed: boolean
  readonly areMajors: boolean
  /** The dates on which a version goes. */
  readonly endDates: readonly number[]
  readonly #byName = new Map<string, Version>()
  readonly #places = new Map<number, number>()

  constructor(all: readonly Version[], isListed: boolean) {
    this.all = all
    this.current = all.at(-1) as Version
    this.isListed = isListed
    this.areMajors = all.every(({ name }) => isMajor(name))
    this.endDates = all.map(({ end }) => end).filter(Number.isFinite)
    for (const [place, version] of all.entries()) {
      this.#byName.set(version.name, version).set(version.name.toLowerCase(), version)
      this.#places.set(version.number, place)
    }
  }

  /** Case makes no difference, because a subtype has none. */
  find(name: string | number | undefined): Version | undefined {
    if (name === undefined) return undefined
    const text = String(name)
    return this.#byName.get(text) ?? this.#byName.get(text.toLowerCase())
  }

  at(number: number): Version | undefined {
    return this.all[this.#places.get(number) ?? -1]
  }

  nameOf(number: number): string {
    return this.at(number)?.name ?? String(number)
  }

  /** The version that follows. The current one is followed by none, and stands for itself. */
  after(number: number): Version {
    return this.all[(this.#places.get(number) ?? Infinity) + 1] ?? this.current
  }

  /** Whether a text has the form of this API's names, listed or not. */
  isWellFormed(name: string): boolean {
    return (this.areMajors ? MAJOR : VERSION_NAME).test(name)
  }

  /** The names that a client may send now, newest first, as a message shows them. */
  describeServed(): string {
    const served = this.all.filter((version) => !isGone(version))
    return list(served.map(({ name }) => name).reverse())
  }

  /** The number of a name in an option. A major has its place in the order even where it is not listed. */
  numberOf(name: unknown, option: string): number {
    const isName = typeof name === 'number' || (typeof name === 'string' && this.isListed)
    if (this.areMajors) {
      check(Number.isInteger(name) || (isName && MAJOR.test(String(name))), option, 'a major', name)
      return Number(name)
    }
    const version = isName ? this.find(name) : undefined
    check(version !== undefined, option, `one of the versions ${this.#describeAll()}`, name)
    return version.number
  }

  /** The version that a key of `changes`, `migrate` or `versioned` names. It must be listed, and not the current one. */
  checkOlder(key: string, option: string): Version {
    const version = this.find(key)
    if (!version) {
      throw optionError(
        option,
        `is for version ${key}, but this server serves ${this.#describeAll()}. Delete it`,
      )
    }
    if (version !== this.current) return version
    const previous = this.all.at(-2)
    const advice = previous ? `Key the changes by the old one, ${previous.name}` : 'Delete it'
    throw optionError(option, `is the current ${this.areMajors ? 'major' : 'version'}. ${advice}`)
  }

  #describeAll(): string {
    return list(this.all.map(({ name }) => name).reverse())
  }
}

export const isGone = ({ end }: Version) => end !== Infinity && end <= Date.now()

// `versioned` meets its keys before it meets a policy, and must tell a name such as "v7" or "beta" from a misspelling.
const listedNames = new Set<string>()

export const isListedAnywhere = (name: string) => listedNames.has(name.toLowerCase())

function readName(name: unknown, option: string): string {
  // As a number, 2.10 would be 2.1.
  const isText = typeof name === 'string' || Number.isSafeInteger(name)
  const isName = isText && VERSION_NAME.test(String(name))
  check(
    isName,
    option,
    'a major, or a string such as "2026-06-01" or "2.15" of letters, digits, ".", "_" and "-"',
    name,
  )
  const text = String(name)
  if (RESERVED_NAMES.includes(text.toLowerCase()))
    throw optionError(option, `cannot be [${text}], which is a keyword`)
  return text
}

function readEnd(gone: VersionEntry['gone'], option: string): number {
  if (typeof gone === 'boolean') return gone ? -Infinity : Infinity
  return readDate(gone, option) ?? Infinity
}

function readEntry(given: VersionsOption[number], option: string): Omit<Version, 'number'> {
  if (!isRecord(given)) return { name: readName(given, option), schedule: undefined, end: Infinity }
  const entry = given as VersionEntry
  const { since, sunset, link } = compileSchedule(entry, option, ['name', 'since', 'sunset', 'link', 'gone'])
  const end = readEnd(entry.gone, `${option}.gone`)
  // Clients are told of the day on which their version goes, unless another is announced.
  const schedule = { since, sunset: sunset ?? (Number.isFinite(end) ? end : undefined), link }
  const isEmpty = Object.values(schedule).every((value) => value === undefined)
  return { name: readName(entry.name, `${option}.name`), schedule: isEmpty ? undefined : schedule, end }
}

/** Majors and dates have an order of their own. A list against it would serve the oldest version as the current one. */
function checkOrder(names: readonly string[]): void {
  const seen = new Set<string>()
  const areMajors = names.every(isMajor)
  const areDates = names.every((name) => DATE.test(name))
  for (const [place, name] of names.entries()) {
    if (seen.has(name.toLowerCase())) throw optionError(`versions[${place}]`, `repeats [${name}]`)
    seen.add(name.toLowerCase())
    const before = names[place - 1]
    if (before === undefined) continue
    if (areMajors ? Number(name) < Number(before) : areDates && name < before) {
      throw optionError('versions', `must list the oldest first, but has [${before}] before [${name}]`)
    }
  }
}

function readList(option: VersionsOption): VersionList {
  check(
    Array.isArray(option) && option.length > 0,
    'versions',
    'a list of versions, the oldest first',
    option,
  )
  const entries = Array.from(option, (entry, place) => readEntry(entry, `versions[${place}]`))
  const names = entries.map(({ name }) => name)
  checkOrder(names)
  if (entries.at(-1)?.end !== Infinity) {
    throw optionError(
      `versions[${entries.length - 1}].gone`,
      'is on the last version, which is the current one',
    )
  }
  for (const name of names) listedNames.add(name.toLowerCase())
  const areMajors = names.every(isMajor)
  const all = entries.map((entry, place) => ({
    number: areMajors ? Number(entry.name) : place + 1,
    ...entry,
  }))
  return new VersionList(all, true)
}

function readRelease(version: unknown): { release: string; major: number } {
  const text = typeof version === 'number' ? String(version) : version
  if (typeof text === 'string' && isMajor(text)) return { release: text, major: Number(text) }
  const parsed = typeof text === 'string' ? parseSemver(text) : null
  check(parsed !== null, 'version', 'a semver string such as "8.4.0", or a major such as 8', version)
  return { release: parsed.version, major: parsed.major }
}

function lastTwoMajors(major: number): VersionList {
  const numbers = major === 0 ? [0] : [major - 1, major]
  const all = numbers.map((number) => ({ number, name: String(number), schedule: undefined, end: Infinity }))
  return new VersionList(all, false)
}

// The routes of a policy compile their rules one by one, and must not each hold a copy of a long history.
const listsByOption = new WeakMap<VersionsOption, VersionList>()
const listsByMajor = new Map<number, VersionList>()

/** Reads the options `version` and `versions`. `release` is the server's own version, as warnings name it. */
export function readVersions(
  version: string | number | undefined,
  versions: VersionsOption | undefined,
): { release: string; history: VersionList } {
  if (versions === undefined) {
    const { release, major } = readRelease(version)
    const history = listsByMajor.get(major) ?? lastTwoMajors(major)
    listsByMajor.set(major, history)
    return { release, history }
  }
  const history = listsByOption.get(versions) ?? readList(versions)
  listsByOption.set(versions, history)
  const { current } = history
  const named = history.find(version)
  if (version === undefined || named === current) return { release: current.name, history }
  const { release, major } = named ? { release: named.name, major: named.number } : readRelease(version)
  if (named || (history.areMajors && major !== current.number)) {
    throw optionError(
      'version',
      `is [${release}], but the last of [versions] is [${current.name}]. Make them agree`,
    )
  }
  return { release, history }
}
