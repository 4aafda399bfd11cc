import type { Conversion, HeaderChanges, ResponseConversion } from '../conversion.js'
import { fuseResponses } from '../run/fuse.js'
import { inTurn, stagesWith } from './compose-request.js'
import { type Composition, Passage, withChanges } from './stage-context.js'

// An answer meets the stages from the newest to the oldest, and each sees the status that the one before it gave.

/** One pass over a body, which may do the work of several stages. */
interface Pass {
  readonly place: number
  readonly conversion: ResponseConversion
}

// The app chooses the type, and may take it from a client.
const MAX_CACHED_ANSWERS = 100

/** Joins neighbours wherever they can be one pass. It works by halves, so that a long history is not copied at each step. */
function fuse(passes: Pass[]): Pass[] {
  if (passes.length < 2) return passes
  const half = passes.length >> 1
  const newer = fuse(passes.slice(0, half))
  const older = fuse(passes.slice(half))
  const [before, after] = [newer.at(-1), older[0]] as [Pass, Pass]
  const conversion = fuseResponses(before.conversion, after.conversion)
  if (!conversion) return [...newer, ...older]
  return [...newer.slice(0, -1), { place: before.place, conversion }, ...older.slice(1)]
}

function passesFor({ stages }: Composition, sentStatus: number, type: string): Pass[] {
  const passes: Pass[] = []
  let status = sentStatus
  for (const [place, stage] of [...stages.entries()].reverse()) {
    const conversion = stage.conversion.response?.(status, type)
    status = stage.conversion.status?.(status) ?? status
    if (conversion) passes.push({ place, conversion })
  }
  return fuse(passes)
}

function composePasses(composition: Composition, passes: readonly Pass[]): ResponseConversion | undefined {
  const [first] = passes
  if (!first) return undefined
  const works = passes.map(
    ({ conversion, place }) =>
      (data: unknown, passage: Passage) =>
        conversion.value(data, passage.contextAt(place)),
  )
  // Several passes share one parse, so only a single one works on the text.
  const hasText = passes.length === 1 && first.conversion.json !== undefined
  return {
    value: (data, context) => inTurn(works, data, Passage.of(composition, context)),
    json: hasText
      ? (text, context) =>
          first.conversion.json?.(text, Passage.of(composition, context).contextAt(first.place))
      : undefined,
    convertsItems: passes.every(({ conversion }) => conversion.convertsItems),
  }
}

function composeBodies(composition: Composition): Conversion['response'] {
  if (stagesWith(composition, 'response').length === 0) return undefined
  const byType = new Map<string, Map<number, ResponseConversion | undefined>>()
  return (status, type) => {
    let byStatus = byType.get(type)
    if (!byStatus) {
      if (byType.size === MAX_CACHED_ANSWERS) byType.clear()
      byStatus = new Map()
      byType.set(type, byStatus)
    }
    if (!byStatus.has(status))
      byStatus.set(status, composePasses(composition, passesFor(composition, status, type)))
    return byStatus.get(status)
  }
}

function composeHeaders(composition: Composition): Conversion['responseHeaders'] {
  if (stagesWith(composition, 'responseHeaders').length === 0) return undefined
  const { stages } = composition
  return (header, sentStatus, context) => {
    const passage = Passage.of(composition, context)
    let all: HeaderChanges | undefined
    let status = sentStatus
    for (let place = stages.length - 1; place >= 0; place--) {
      const { conversion } = stages[place] as (typeof stages)[number]
      const changes = conversion.responseHeaders?.(withChanges(header, all), status, passage.contextAt(place))
      if (changes && Object.keys(changes).length > 0) all = { ...all, ...changes }
      status = conversion.status?.(status) ?? status
    }
    return all ?? {}
  }
}

export function composeResponse(composition: Composition): Conversion {
  const statuses = stagesWith(composition, 'status')
  const status = (sent: number) =>
    statuses.reduceRight((given, { conversion }) => conversion.status(given), sent)
  return {
    response: composeBodies(composition),
    responseHeaders: composeHeaders(composition),
    status: statuses.length > 0 ? status : undefined,
  }
}
