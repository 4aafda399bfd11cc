import { check, checkKeys, checkType, isRecord, optionError } from '../../options/checks.js'
import { type Conversion, conversionOf } from '../conversion.js'
import type { Migration } from '../declare/migration.js'
import type { VersionList } from './version-list.js'

type MigrateOption = Readonly<Record<string, Migration>>

/** What the option `migrate` has for one step. */
export interface StepMigration {
  readonly conversion: Conversion
  /** A route's migration replaces the step's conversion. A policy's serves only where the step converts no body. */
  readonly replacesStep: boolean
}

/** By the number of the version that each leads from. */
export type Migrations = ReadonlyMap<number, StepMigration>

const NO_MIGRATIONS: Migrations = new Map()
const SWITCHED_OFF: StepMigration = { conversion: { warning: false }, replacesStep: true }

export function checkMigration(migration: Migration, name: string): void {
  checkKeys(migration, name, ['request', 'response', 'warning'])
  checkType(migration.request, `${name}.request`, 'function')
  checkType(migration.response, `${name}.response`, 'function')
  if (migration.warning !== false) checkType(migration.warning, `${name}.warning`, 'string')
}

function checkKey(key: string, name: string, history: VersionList): number {
  const { current, isListed } = history
  if (!isListed && (!history.isWellFormed(key) || key === current.name)) {
    throw optionError(name, `must be keyed by the previous major, as in { ${current.number - 1}: migration }`)
  }
  return history.checkOlder(key, name).number
}

/** Reads the option `migrate`, of which `ofRoute` is the part that entries of `routes` gave. */
export function readMigrate(
  option: MigrateOption | undefined,
  ofRoute: MigrateOption | undefined,
  history: VersionList,
): Migrations {
  if (option === undefined) return NO_MIGRATIONS
  check(isRecord(option), 'migrate', 'an object of migrations by major', option)
  const entries = Object.entries(option)
  // `migrate: {}` on a route says that nothing converts it.
  if (ofRoute && entries.length === 0) return new Map(history.all.map(({ number }) => [number, SWITCHED_OFF]))
  return new Map(
    entries.map(([key, migration]) => {
      const name = `migrate.${key}`
      const version = checkKey(key, name, history)
      checkMigration(migration, name)
      return [version, { conversion: conversionOf(migration), replacesStep: ofRoute?.[key] === migration }]
    }),
  )
}
