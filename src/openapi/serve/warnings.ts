import { toEntry } from '../../negotiation/listed-type.js'
import type { PolicyOptions } from '../../policy/options.js'
import { excerpt, list } from '../../text/quote.js'
import type { Operation } from '../document/model.js'

/** The app would otherwise learn of it from its clients. */
export function warnOfCrossSite(
  refused: ReadonlyMap<string, Set<string>>,
  { routes = {} }: PolicyOptions,
): void {
  const opened = Object.values(routes).flatMap(({ consumes = [] }) =>
    consumes.map((entry) => toEntry(entry).type),
  )
  for (const [type, keys] of refused) {
    if (opened.includes(type)) continue
    const advice = `If another CSRF defence covers them, add { type: '${type}', allowCrossSite: true } to consumes`
    process.emitWarning(
      `compatible-with: ${type} is refused on ${excerpt(list(keys))}, since any web page can send it. ${advice}`,
    )
  }
}

/** Generators write such a response where they were told nothing, and the handler sends a body all the same. */
export const isUndescribed = ({ responses }: Operation) =>
  [...responses].every(
    ([status, { content }]) =>
      !/^(2|default)/.test(status) || (content.size === 0 && /^(20[01]|default)/.test(status)),
  )

export function warnOfUndescribed(keys: readonly string[]): void {
  if (keys.length === 0) return
  process.emitWarning(
    `compatible-with: the requests of ${excerpt(list(keys))} are converted, but their answers have no schema and are not. If they have a body, describe it`,
  )
}
