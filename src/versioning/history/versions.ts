import { type HeaderRules, MAJOR } from '../../negotiation/header-rules.js'
import { check, checkKeys, checkType, isRecord, optionError } from '../../options/checks.js'
import { list } from '../../text/quote.js'
import { type Conversion, conversionOf } from '../conversion.js'
import type { Migration } from '../declare/migration.js'

/** A handler with its settings. `Extra` is what one adapter adds, such as Fastify's `schema`. */
export type HandlerEntry<Handler, Extra = unknown> = {
  readonly handler: Handler
  /** Replaces the standard warning for the previous major. `false` sends none. */
  readonly warning?: string | false
} & Extra

/** The argument of `versioned`: what serves the current major, and what serves the previous one. */
export interface Versions<Handler, Extra = unknown> {
  readonly current?: Handler | HandlerEntry<Handler, Extra>
  readonly [major: number]: Handler | HandlerEntry<Handler, Extra> | Migration
}

export interface Choice<Handler, Extra> {
  readonly entry: HandlerEntry<Handler, Extra>
  /** Present where the previous major is served by code of its own. */
  readonly previous?: Migration
}

function checkMigration(migration: Migration, name: string): void {
  checkKeys(migration, name, ['request', 'response', 'warning'])
  checkType(migration.request, `${name}.request`, 'function')
  checkType(migration.response, `${name}.response`, 'function')
  if (migration.warning !== false) checkType(migration.warning, `${name}.warning`, 'string')
}

function checkServed(major: number, name: string, { versions }: HeaderRules): void {
  if (versions.includes(major)) return
  throw optionError(name, `is for version ${major}, but this server serves ${list(versions)}. Delete it`)
}

/** The conversion that the option `migrate` gives the previous major. */
export function compileMigrate(
  option: Readonly<Record<number, Migration>>,
  rules: HeaderRules,
): Conversion | undefined {
  check(isRecord(option), 'migrate', 'an object of migrations by major', option)
  for (const [key, migration] of Object.entries(option)) {
    const name = `migrate.${key}`
    if (!MAJOR.test(key) || Number(key) === rules.current)
      throw optionError(
        name,
        `must be keyed by the previous major, as in { ${rules.current - 1}: migration }`,
      )
    checkServed(Number(key), name, rules)
    checkMigration(migration, name)
  }
  const migration = option[rules.current - 1]
  return migration && conversionOf(migration)
}

/** The checked form of {@link Versions}. */
class VersionTable<Handler, Extra = unknown> {
  readonly #current: Choice<Handler, Extra> | undefined
  readonly #majors = new Map<number, Choice<Handler, Extra>>()

  constructor(versions: Versions<Handler, Extra>, extraKeys: readonly string[] = []) {
    const isFilled = isRecord(versions) && Object.keys(versions).length > 0
    check(isFilled, 'versioned', 'an object with [current], a major, or both', versions)
    const readEntry = (given: unknown, name: string) => {
      const entry = (typeof given === 'function' ? { handler: given } : given) as HandlerEntry<Handler, Extra>
      checkKeys(entry, name, ['handler', 'warning', ...extraKeys])
      check(typeof entry.handler === 'function', name, 'a handler', entry.handler)
      return entry
    }
    const { current, ...majors } = versions as Record<string, unknown>
    this.#current = 'current' in versions ? { entry: readEntry(current, 'versioned.current') } : undefined

    for (const [key, given] of Object.entries(majors)) {
      const name = `versioned.${key}`
      if (!MAJOR.test(key)) throw optionError(name, 'is neither [current] nor a major')
      if (isRecord(given) && given.warning !== false) checkType(given.warning, `${name}.warning`, 'string')
      if (isRecord(given) && !('handler' in given))
        this.#majors.set(Number(key), this.#migrating(given, name))
      else {
        const entry = readEntry(given, name)
        this.#majors.set(Number(key), { entry, previous: { warning: entry.warning } })
      }
    }
  }

  #migrating(migration: Migration, name: string): Choice<Handler, Extra> {
    checkMigration(migration, name)
    if (!this.#current) throw optionError(name, 'is a migration, which needs a [current] handler')
    return { entry: this.#current.entry, previous: migration }
  }

  get current(): HandlerEntry<Handler, Extra> | undefined {
    return this.#current?.entry
  }

  get isRemoved(): boolean {
    return this.#current === undefined
  }

  /** Throws unless every key is the previous major. */
  checkWindow(rules: HeaderRules): void {
    for (const major of this.#majors.keys()) {
      if (major === rules.current)
        throw optionError(`versioned.${major}`, 'is the current major. Name it [current]')
      checkServed(major, `versioned.${major}`, rules)
    }
  }

  choose(version: number): Choice<Handler, Extra> | undefined {
    return this.#majors.get(version) ?? this.#current
  }
}

const tables = new WeakMap<object, VersionTable<unknown>>()

/** Checks the argument of `versioned` on its first use. `extraKeys` are those that one adapter adds to an entry. */
export function tableOf<Handler, Extra>(
  versions: Versions<Handler, Extra>,
  extraKeys?: readonly string[],
): VersionTable<Handler, Extra> {
  const known = tables.get(versions) as VersionTable<Handler, Extra> | undefined
  if (known) return known
  const table = new VersionTable(versions, extraKeys)
  tables.set(versions, table)
  return table
}
