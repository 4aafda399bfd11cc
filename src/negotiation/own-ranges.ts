import { essenceOf } from '../media-type/parse.js'
import { splitOutsideQuotes } from '../media-type/split.js'
import { checkParameterCount, checkRangeCount } from './header-limits.js'
import type { HeaderRules } from './header-rules.js'

const MAY_MATTER = /vnd\.|\*|compatible-with/i

/**
 * Accept without the ranges that can neither match nor name a version, which is where clients differ most.
 * If the rest is admitted, so is the whole, and alike. Returns undefined where nothing can be left out.
 */
export function ownRanges({ produces, consumes }: HeaderRules, accept: string): string | undefined {
  // Every range matters beside a wildcard in `produces`, and beside a problem type. A stray quote could pair anew.
  if (produces.wildcards.length > 0 || !accept.includes(',') || /problem|"/i.test(accept)) return undefined
  const all = splitOutsideQuotes(accept, ',')
  const own = all.filter((text) => {
    if (MAY_MATTER.test(text) || checkParameterCount('Accept', text)) return true
    const essence = essenceOf(text)
    return produces.byName.has(essence) || consumes.byName.has(essence)
  })
  return own.length === 0 || own.length === all.length || checkRangeCount(all) ? undefined : own.join(',')
}
