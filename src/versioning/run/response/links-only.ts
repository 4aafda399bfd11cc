import { Edits } from '../../declare/edits.js'

/** A copy of some edits that has only their links, all by their current names. */
export function linksOf(edits: Edits, copies = new Map<Edits, Edits>()): Edits {
  const known = copies.get(edits)
  if (known) return known
  const copy = new Edits()
  copies.set(edits, copy)
  copy.link = edits.link
  for (const [name, held] of edits.holds) copy.holds.set(name, linksOf(held, copies))
  for (const [name, within] of edits.inner) copy.inner.set(name, linksOf(within, copies))
  return copy
}
