/** How often one client called one route in one version. */
export interface UsageEntry {
  readonly version: number
  readonly route: string
  readonly client: string
  readonly count: number
  readonly lastSeen: Date
}

interface Tally {
  readonly version: number
  readonly route: string
  readonly client: string
  count: number
  lastSeen: number
}

const OTHER = '(other)'

function add(table: Map<string, Tally>, key: string, addition: Tally): void {
  const tally = table.get(key)
  if (!tally) return void table.set(key, addition)
  tally.count += addition.count
  tally.lastSeen = Math.max(tally.lastSeen, addition.lastSeen)
  // A Map keeps insertion order, so this makes its first entry the least recently seen.
  table.delete(key)
  table.set(key, tally)
}

/** Counts in bounded memory. Clients that are pushed out are folded into "(other)", so totals stay exact. */
export class UsageTable {
  readonly #maxEntries: number
  // One table for each version: a crowd on the current major must not push out the last old client.
  readonly #clients = new Map<number, Map<string, Tally>>()
  readonly #folded = new Map<string, Tally>()

  constructor(maxEntries: number) {
    this.#maxEntries = maxEntries
  }

  record(version: number, route: string, client: string): void {
    const table = this.#clients.get(version) ?? new Map<string, Tally>()
    this.#clients.set(version, table)
    const pair = `${route}\n${client}`
    // A name that was cut from a long header would keep all of it alive; one cut from the key does not.
    add(table, pair, { version, route, client: pair.slice(route.length + 1), count: 1, lastSeen: Date.now() })
    if (table.size <= this.#maxEntries) return

    const [key, oldest] = table.entries().next().value as [string, Tally]
    table.delete(key)
    const hasRoom = this.#folded.has(`${version} ${oldest.route}`) || this.#folded.size < this.#maxEntries
    const foldedRoute = hasRoom ? oldest.route : OTHER
    add(this.#folded, `${version} ${foldedRoute}`, { ...oldest, route: foldedRoute, client: OTHER })
  }

  /** Oldest version first, then the most requests. */
  entries(): UsageEntry[] {
    return [...this.#clients.values(), this.#folded]
      .flatMap((table) => [...table.values()])
      .map((tally) => ({ ...tally, lastSeen: new Date(tally.lastSeen) }))
      .sort((a, b) => a.version - b.version || b.count - a.count)
  }
}
