import { declare, fieldSite, show, showAll } from '../compare/difference.js'
import type { Operation } from '../document/model.js'
import type { OperationPair } from './operation-pair.js'

type Way = Operation['security'][number]

const SECTIONS = { header: 'headers', query: 'query' } as const

const suffices = (had: Way, needed: Way) =>
  [...needed].every(
    ([credential, scopes]) =>
      had.has(credential) && scopes.every((scope) => had.get(credential)?.includes(scope)),
  )

const showWay = (way: Way) => [...way].map((entry) => entry.flat().join(' ')).join(' and ') || 'nothing'

/** The rename that covers an API key which is now sent under another name. */
function guessRename(pair: OperationPair, had: Way, now: readonly Way[]) {
  for (const [place, section] of Object.entries(SECTIONS)) {
    const keysOf = (way: Way) =>
      [...way.keys()].filter((key) => key.startsWith(`${place} `)).map((key) => key.slice(place.length + 1))
    const [old, name] = [keysOf(had)[0], now.flatMap(keysOf)[0]]
    if (old && name && old !== name) return declare(fieldSite(pair.site('', section), old), 'renamed', name)
  }
  return undefined
}

export function compareSecurity(pair: OperationPair): void {
  const { edits } = pair
  const [old = [], now = []] = [pair.old, pair.now].map(({ security }): readonly Way[] =>
    security.length > 0 ? security : [new Map()],
  )
  const isServed = (had: Way) => now.some((needed) => suffices(had, needed))
  const renames = Object.entries(SECTIONS).flatMap(([place, section]) =>
    (edits?.[section].renamed ?? []).map(({ from, to, change }) => ({
      from: `${place} ${from}`,
      to: `${place} ${to}`,
      change,
    })),
  )
  for (const had of old.filter((way) => !isServed(way))) {
    const root = pair.root('request')
    const own = renames.filter(({ from }) => had.has(from))
    const converted = new Map(
      [...had].map(([key, scopes]) => [own.find(({ from }) => from === key)?.to ?? key, scopes]),
    )
    for (const { change } of own) root.used.add(change)
    root.note({
      rule: 'security-changed',
      detail: `${showWay(had)} to ${now.map(showWay).join(' or ')}`,
      effect: isServed(converted) ? 'covered' : 'breaking',
      site: { label: 'security', path: [] },
      place: pair.now.place,
      says: `now takes one of ${showAll(now.map(showWay))}, and no longer ${show(showWay(had))}`,
      declaration: guessRename(pair, had, now),
    })
  }
}
