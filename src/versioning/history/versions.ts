import type { HeaderRules } from '../../negotiation/header-rules.js'
import { check, checkKeys, checkType, isRecord, optionError } from '../../options/checks.js'
import type { Migration } from '../declare/migration.js'
import { checkMigration } from './migrate.js'
import { isListedAnywhere, VERSION_NAME, type VersionList } from './version-list.js'

/** A handler with its settings. `Extra` is what one adapter adds, such as Fastify's `schema`. */
export type HandlerEntry<Handler, Extra = unknown> = {
  readonly handler: Handler
  /** Replaces the standard warning for an older version. `false` sends none. */
  readonly warning?: string | false
} & Extra

/** A major, or a name that starts with a digit or with "v". */
export type VersionKey = number | `${number}${string}` | `v${string}`

/** The argument of `versioned`: what serves the current version, and what serves older ones. */
export interface Versions<Handler, Extra = unknown> {
  readonly current?: Handler | HandlerEntry<Handler, Extra>
  readonly [version: VersionKey]: Handler | HandlerEntry<Handler, Extra> | Migration
  /** Any other name of `versions`. Its type cannot be stricter without also applying to `current`. */
  readonly [name: string]: unknown
}

/** What serves one version of a route. */
export interface Choice<Handler, Extra> {
  readonly entry: HandlerEntry<Handler, Extra>
  /** Present where the route has code of its own for the version: the first that a request meets. */
  readonly previous?: Migration
  /** The version that the handler was written for, unless it is the current one. No later step converts for it. */
  readonly keptFor?: number | undefined
  /** The entry of that handler, which has no functions and only says how to warn. */
  readonly kept?: Migration | undefined
  /** The route's own migrations, by the version that each leads from. */
  readonly migrations?: ReadonlyMap<number, Migration>
}

type OwnCode<Handler, Extra> =
  { readonly entry: HandlerEntry<Handler, Extra> } | { readonly migration: Migration }

const needsHandler = (name: string) => optionError(name, 'is a migration, which needs a [current] handler')

function checkKey(key: string, name: string): void {
  if (VERSION_NAME.test(key) && (/^\d/.test(key) || isListedAnywhere(key))) return
  throw optionError(
    name,
    'is neither [current] nor a major. If it is one of [versions], create the policy first',
  )
}

/** The checked form of {@link Versions}. */
class VersionTable<Handler, Extra = unknown> {
  readonly #current: Choice<Handler, Extra> | undefined
  readonly #byKey = new Map<string, OwnCode<Handler, Extra>>()
  readonly #choices = new WeakMap<VersionList, ReadonlyMap<number, Choice<Handler, Extra> | undefined>>()

  constructor(versions: Versions<Handler, Extra>, extraKeys: readonly string[] = []) {
    const isFilled = isRecord(versions) && Object.keys(versions).length > 0
    check(isFilled, 'versioned', 'an object with [current], a major, or both', versions)
    const readEntry = (given: unknown, name: string) => {
      const entry = (typeof given === 'function' ? { handler: given } : given) as HandlerEntry<Handler, Extra>
      checkKeys(entry, name, ['handler', 'warning', ...extraKeys])
      check(typeof entry.handler === 'function', name, 'a handler', entry.handler)
      return entry
    }
    const { current, ...older } = versions as Record<string, unknown>
    this.#current = 'current' in versions ? { entry: readEntry(current, 'versioned.current') } : undefined

    const isMigration = (given: unknown): given is Migration => isRecord(given) && !('handler' in given)
    const hasHandler = !Object.values(versions).every(isMigration)
    for (const [key, given] of Object.entries(older)) {
      const name = `versioned.${key}`
      checkKey(key, name)
      if (isRecord(given) && given.warning !== false) checkType(given.warning, `${name}.warning`, 'string')
      if (isMigration(given)) {
        checkMigration(given, name)
        if (!hasHandler) throw needsHandler(name)
        this.#byKey.set(key, { migration: given })
      } else this.#byKey.set(key, { entry: readEntry(given, name) })
    }
  }

  get current(): HandlerEntry<Handler, Extra> | undefined {
    return this.#current?.entry
  }

  get isRemoved(): boolean {
    return this.#current === undefined
  }

  /** Throws unless every key is an older version of this policy. */
  checkWindow({ history }: HeaderRules): void {
    this.#choicesUnder(history)
  }

  /** The nearest handler from this version on, if there is one. It throws as `checkWindow` does. */
  choose(version: number, { history }: HeaderRules): Choice<Handler, Extra> | undefined {
    return this.#choicesUnder(history).get(version)
  }

  /** The newest version that has a handler. */
  lastVersion(rules: HeaderRules): number | undefined {
    return rules.history.all.findLast(({ number }) => this.choose(number, rules))?.number
  }

  #choicesUnder(history: VersionList): ReadonlyMap<number, Choice<Handler, Extra> | undefined> {
    const known = this.#choices.get(history)
    if (known) return known
    const byVersion = new Map<number, OwnCode<Handler, Extra>>()
    for (const [key, code] of this.#byKey) {
      const name = `versioned.${key}`
      if (history.find(key) === history.current) {
        throw optionError(
          name,
          `is the current ${history.areMajors ? 'major' : 'version'}. Name it [current]`,
        )
      }
      byVersion.set(history.checkOlder(key, name).number, code)
    }

    // From the newest down, each version is served as the next, unless it has code of its own.
    const choices = new Map<number, Choice<Handler, Extra> | undefined>()
    const migrations = new Map<number, Migration>()
    let choice = this.#current
    for (const { number, name } of history.all.toReversed()) {
      const code = byVersion.get(number)
      if (code && 'entry' in code) {
        const kept = { warning: code.entry.warning }
        choice = { entry: code.entry, previous: kept, keptFor: number, kept, migrations }
      } else if (code) {
        if (!choice) throw needsHandler(`versioned.${name}`)
        migrations.set(number, code.migration)
        choice = { ...choice, previous: code.migration, migrations }
      }
      choices.set(number, choice)
    }
    this.#choices.set(history, choices)
    return choices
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
