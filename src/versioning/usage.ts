/** How often one client called one route in one version. */
export interface UsageEntry {
  readonly version: number
  /** Present where the policy has `versions`. */
  readonly versionName?: string
  readonly route: string
  readonly client: string
  readonly count: number
  readonly lastSeen: Date
  /** Present where the requests named no version, and got theirs from `defaultVersion`. */
  readonly defaulted?: true
  /** How many of them relied on each declared change. Absent if none did. */
  readonly changes?: Readonly<Record<string, number>>
}

/** What is counted of one request, beside its version, route and client. */
export interface Call {
  readonly defaulted?: boolean
  readonly changes?: ReadonlySet<string> | undefined
}

interface Tally {
  readonly version: number
  readonly versionName: string | undefined
  readonly route: string
  readonly client: string
  count: number
  lastSeen: number
  readonly defaulted: boolean
  changes: Map<string, number> | undefined
}

const OTHER = '(other)'

function add(table: Map<string, Tally>, key: string, addition: Tally): void {
  const tally = table.get(key)
  if (!tally) return void table.set(key, addition)
  tally.count += addition.count
  tally.lastSeen = Math.max(tally.lastSeen, addition.lastSeen)
  for (const [change, count] of addition.changes ?? []) {
    tally.changes ??= new Map()
    tally.changes.set(change, (tally.changes.get(change) ?? 0) + count)
  }
  // A Map keeps insertion order, so this makes its first entry the least recently seen.
  table.delete(key)
  table.set(key, tally)
}

/** Counts in bounded memory. Clients that are pushed out are folded into "(other)", so totals stay exact. */
export class UsageTable {
  readonly #maxEntries: number
  // One table for each version: a crowd on the current version must not push out the last old client.
  readonly #clients = new Map<number | string, Map<string, Tally>>()
  readonly #folded = new Map<string, Tally>()

  constructor(maxEntries: number) {
    this.#maxEntries = maxEntries
  }

  record(
    version: number,
    route: string,
    client: string,
    { defaulted = false, changes }: Call = {},
    versionName?: string,
  ): void {
    const table = this.#clients.get(versionName ?? version) ?? new Map<string, Tally>()
    this.#clients.set(versionName ?? version, table)
    const pair = `${Number(defaulted)}${route}\n${client}`
    add(table, pair, {
      version,
      versionName,
      route,
      // A name that was cut from a long header would keep all of it alive; one cut from the key does not.
      client: pair.slice(route.length + 2),
      count: 1,
      lastSeen: Date.now(),
      defaulted,
      changes: changes?.size ? new Map(Array.from(changes, (change) => [change, 1])) : undefined,
    })
    if (table.size <= this.#maxEntries) return

    const [key, oldest] = table.entries().next().value as [string, Tally]
    table.delete(key)
    const group = `${versionName ?? version} ${oldest.defaulted}`
    const hasRoom = this.#folded.has(`${group} ${oldest.route}`) || this.#folded.size < this.#maxEntries
    const foldedRoute = hasRoom ? oldest.route : OTHER
    add(this.#folded, `${group} ${foldedRoute}`, { ...oldest, route: foldedRoute, client: OTHER })
  }

  /** Oldest version first, then the most requests. */
  entries(): UsageEntry[] {
    return [...this.#clients.values(), this.#folded]
      .flatMap((table) => [...table.values()])
      .map(({ versionName, defaulted, changes, lastSeen, ...tally }) => ({
        ...tally,
        lastSeen: new Date(lastSeen),
        ...(versionName && { versionName }),
        ...(defaulted && { defaulted }),
        ...(changes && { changes: Object.fromEntries(changes) }),
      }))
      .sort((a, b) => a.version - b.version || b.count - a.count)
  }
}
