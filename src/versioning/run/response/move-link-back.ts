import type { GivenContext, LinkParts } from '../../context.js'
import { REST } from '../../declare/route.js'
import { isUnsafeSegment, type Parts, readParts, writePath } from '../path.js'
import { type Message, read, remove, write } from '../request/message.js'
import type { MoveSetting } from '../request/move.js'
import { formatQuery, parseQuery } from '../request/query.js'
import type { QueryDown } from './links.js'

/**
 * The inverse of a move, for a link: the old path and query string. `ownParts` are those of the request that is
 * being answered, for a part that the current route has dropped. Undefined where the old route cannot be written.
 */
export function moveLinkBack(
  link: LinkParts,
  { rerouting, moved }: Pick<MoveSetting, 'rerouting' | 'moved'>,
  down: QueryDown | undefined,
  ownParts: Parts | undefined,
  context: GivenContext,
): LinkParts | undefined {
  const parts = rerouting ? readParts(rerouting.to, link.path) : new Map<string, string>()
  const message: Message = { parts, pairs: parseQuery(link.search), body: undefined }
  const taken = moved
    .map((move) => ({ move, value: read(message, move.to.in, move.to.path) }))
    .filter(({ value }) => value !== undefined)
  if (
    taken.some(
      ({ move, value }) => move.from.in === 'body' || (move.from.in === 'path' && Array.isArray(value)),
    )
  )
    return undefined
  for (const { move } of taken) remove(message, move.to.in, move.to.path)
  for (const { move, value } of taken) write(message, move.from, value, move.to.subject, context)
  const search = formatQuery(down ? down(message.pairs, context) : message.pairs)
  if (!rerouting) return { path: link.path, search }

  for (const name of rerouting.from.parts) {
    const isDropped = !moved.some(({ from }) => from.in === 'path' && from.path[0] === name)
    const part = parts.get(name) ?? (isDropped ? ownParts?.get(name) : undefined)
    if (part === undefined || (name !== REST && isUnsafeSegment(part))) return undefined
    parts.set(name, part)
  }
  return { path: writePath(rerouting.from, parts), search }
}
