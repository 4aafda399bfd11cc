import type { Chunk } from '../../body/chunks.js'
import { readText } from '../../body/text.js'
import type { Conversion, ConversionContext, HeaderChanges, ResponseConversion } from '../conversion.js'
import { fuseResponses } from '../run/fuse/responses.js'
import { inTurn, stagesWith } from './compose-request.js'
import { linkPasses } from './link-passes.js'
import { type Composition, Passage, withChanges } from './stage-context.js'

// An answer meets the stages from the newest to the oldest, and each sees the status that the one before it gave.

/** A conversion of the body, and the place of the stage whose context it gets. */
interface Placed {
  readonly place: number
  readonly conversion: ResponseConversion
}

// The app chooses the type, and may take it from a client.
const MAX_CACHED_ANSWERS = 100
/** More passes than this are quicker when they share one parse. */
const MAX_PASSES_OVER_TEXT = 3

function conversionsFor(
  { stages, earlier, hasLinks }: Composition,
  sentStatus: number,
  type: string,
): Placed[] {
  let status = sentStatus
  const answers = [...earlier, ...stages.map(({ conversion }) => conversion)]
    .reverse()
    .map((conversion, back) => {
      const body = conversion.response?.(status, type)
      status = conversion.status?.(status) ?? status
      const place = stages.length - 1 - back
      return { place, body, outline: body?.outline, link: place < 0 ? undefined : conversion.link }
    })
  const links = hasLinks ? linkPasses(answers.toReversed()) : []
  return answers
    .slice(0, stages.length)
    .flatMap(({ place, body }) =>
      [links[earlier.length + place], body].flatMap((conversion) =>
        conversion ? { place, conversion } : [],
      ),
    )
}

function composeBody(composition: Composition, placed: readonly Placed[]): ResponseConversion | undefined {
  if (placed.length === 0) return undefined
  const passes = fuseResponses(placed.map(({ conversion }) => conversion))
  const works = passes.map(({ value }) => value)
  function contextsOf(context: ConversionContext) {
    const passage = Passage.of(composition, context)
    return (index: number) => passage.contextAt((placed[index] as Placed).place)
  }
  function convertText(text: string, context: ConversionContext): Chunk | undefined {
    const contextAt = contextsOf(context)
    let result: Chunk | undefined = text
    for (const pass of passes) {
      result = pass.json?.(typeof result === 'string' ? result : readText(result), contextAt)
      if (result === undefined) return undefined
    }
    return result
  }
  const hasText = passes.length <= MAX_PASSES_OVER_TEXT && passes.every(({ json }) => json)
  return {
    value: (data, context) => inTurn(works, data, contextsOf(context)),
    json: hasText ? convertText : undefined,
    makesBody: placed.some(({ conversion }) => conversion.makesBody),
    convertsItems: placed.every(({ conversion }) => conversion.convertsItems),
  }
}

function composeBodies(composition: Composition): Conversion['response'] {
  if (!composition.hasLinks && stagesWith(composition, 'response').length === 0) return undefined
  const byType = new Map<string, Map<number, ResponseConversion | undefined>>()
  return (status, type) => {
    let byStatus = byType.get(type)
    if (!byStatus) {
      if (byType.size === MAX_CACHED_ANSWERS) byType.clear()
      byStatus = new Map()
      byType.set(type, byStatus)
    }
    if (!byStatus.has(status))
      byStatus.set(status, composeBody(composition, conversionsFor(composition, status, type)))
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
