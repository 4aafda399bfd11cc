import { andThen } from '../../body/maybe-promise.js'
import { isThenable } from '../../options/checks.js'
import type { Conversion, HeaderChanges, Move, RequestParts } from '../conversion.js'
import { fuseRequests } from '../run/fuse/requests.js'
import { type Composition, Passage, withChanges } from './stage-context.js'

// A request meets the stages from the oldest to the newest.

type Work<Value, Setting = Passage> = (value: Value, setting: Setting) => Value | PromiseLike<Value>

/** Does each piece of work on the result of the one before. It returns a promise only if one of them does. */
export function inTurn<Value, Setting>(
  works: readonly Work<Value, Setting>[],
  value: Value,
  setting: Setting,
  from = 0,
): Value | Promise<Value> {
  let result = value
  for (let at = from; at < works.length; at++) {
    const next = (works[at] as Work<Value, Setting>)(result, setting)
    if (isThenable(next)) {
      return Promise.resolve(next as PromiseLike<Value>).then((settled) =>
        inTurn(works, settled, setting, at + 1),
      )
    }
    result = next
  }
  return result
}

/** The conversions that have something, each with its place among the stages. */
export function stagesWith<Key extends keyof Conversion>({ stages }: Composition, key: Key) {
  return stages.flatMap(({ conversion }, place) =>
    conversion[key]
      ? [{ place, conversion: conversion as Conversion & { [Own in Key]-?: NonNullable<Conversion[Own]> } }]
      : [],
  )
}

function convertSearch(conversion: Conversion, search: string, passage: Passage, place: number): string {
  const converted = passage.run(place, (context) => conversion.query?.(search, context)) ?? search
  passage.note(place, { search: converted })
  return converted
}

function convertBody(conversion: Conversion, body: unknown, passage: Passage, place: number): unknown {
  if (!conversion.request || conversion.skipsRequest?.(passage.outer.requestType ?? '')) return body
  return passage.run(place, (context) => conversion.request?.(body, context))
}

function composeQuery(composition: Composition): Conversion['query'] {
  const stages = stagesWith(composition, 'query')
  if (stages.length === 0) return undefined
  return (search, context) => {
    const passage = Passage.of(composition, context)
    return stages.reduce(
      (text, { conversion, place }) => convertSearch(conversion, text, passage, place),
      search,
    )
  }
}

/** `warnings` are those of stages that could not stand in the conversion's own `warning`. */
function composeHeaders(composition: Composition, warnings: readonly string[]): Conversion['headers'] {
  const stages = stagesWith(composition, 'headers')
  if (stages.length + warnings.length === 0) return undefined
  return (header, context) => {
    const passage = Passage.of(composition, context)
    let all: HeaderChanges = {}
    for (const { conversion, place } of stages) {
      const changes = passage.run(place, (own) => conversion.headers(withChanges(header, all), own))
      passage.note(place, { headers: changes })
      all = { ...all, ...changes }
    }
    for (const text of warnings) context.warn(text)
    return all
  }
}

interface Placed {
  readonly place: number
  readonly conversion: Conversion
}

/** Groups neighbours that do no more than a plan each. Any other stage stands alone. */
function runsOfPlans(stages: readonly Placed[]): Placed[][] {
  const runs: Placed[][] = []
  for (const stage of stages) {
    const last = runs.at(-1)
    if (stage.conversion.requestPlan && last?.[0]?.conversion.requestPlan) last.push(stage)
    else runs.push([stage])
  }
  return runs
}

/** Converts a body for several stages in one pass, and in turn where that cannot be done. */
function workOfRun(run: readonly Placed[]): Work<unknown> {
  const works = run.map(
    ({ conversion, place }): Work<unknown> =>
      (body, passage) =>
        convertBody(conversion, body, passage, place),
  )
  const fused = run.length > 1 && fuseRequests(run.flatMap(({ conversion }) => conversion.requestPlan ?? []))
  const places = run.map(({ place }) => place)
  const [first, last] = [places[0], places.at(-1)] as [number, number]
  return (body, passage) => {
    const type = passage.outer.requestType ?? ''
    // A request that becomes a PATCH on the way is a patch for some stages only.
    const isAlike =
      passage.keepsMethod(first, last) && !run.some(({ conversion }) => conversion.skipsRequest?.(type))
    const result =
      fused && isAlike ? fused(body, (index) => passage.contextAt(places[index] as number)) : undefined
    return result === undefined ? inTurn(works, body, passage) : result
  }
}

function composeBody(composition: Composition): Pick<Conversion, 'request' | 'skipsRequest'> {
  const stages = stagesWith(composition, 'request')
  if (stages.length === 0) return {}
  // They are fused for the first request that has a body, which many operations never get.
  let works: Work<unknown>[] | undefined
  return {
    request(body, context) {
      works ??= runsOfPlans(stages).map(workOfRun)
      return inTurn(works, body, Passage.of(composition, context))
    },
    skipsRequest: (type) => stages.every(({ conversion }) => conversion.skipsRequest?.(type)),
  }
}

/** One stage's share of a move. Where any stage needs the body, each converts it in its turn. */
function worksOfMove(conversion: Conversion, place: number, needsBody: boolean): Work<RequestParts>[] {
  const { move } = conversion
  const head: Work<RequestParts> = (parts, passage) => {
    if (!move) return { ...parts, search: convertSearch(conversion, parts.search, passage, place) }
    const noted = (moved: RequestParts) => {
      passage.note(place, { path: moved.path, search: moved.search })
      return move.needsBody ? moved : { ...moved, body: parts.body }
    }
    return andThen(
      passage.run(place, (context) => move.convert(parts, context)),
      noted,
    )
  }
  const body: Work<RequestParts> = (parts, passage) => {
    if (parts.body === undefined) return parts
    return andThen(convertBody(conversion, parts.body, passage, place), (value) => ({
      ...parts,
      body: value,
    }))
  }
  return [
    ...(move || conversion.query ? [head] : []),
    ...(needsBody && !move?.needsBody && conversion.request ? [body] : []),
  ]
}

function composeMove(composition: Composition): Move | undefined {
  const moves = stagesWith(composition, 'move').map(({ conversion }) => conversion.move)
  if (moves.length === 0) return undefined
  const needsBody = moves.some((move) => move.needsBody)
  const works = composition.stages.flatMap(({ conversion }, place) =>
    worksOfMove(conversion, place, needsBody),
  )
  return {
    needsBody,
    target: (sent) => moves.reduce((target, move) => move.target(target), sent),
    convert: (sent, context) => inTurn(works, sent, Passage.of(composition, context)),
  }
}

export function composeRequest(composition: Composition): Conversion {
  const warnings = composition.stages
    .map(({ conversion }) => conversion.warning)
    .filter((text) => text !== false)
  const own = warnings.filter((text) => text !== undefined)
  const hasStandardWarning = own.length < warnings.length
  return {
    warning: hasStandardWarning ? undefined : (own[0] ?? false),
    move: composeMove(composition),
    query: composeQuery(composition),
    headers: composeHeaders(composition, hasStandardWarning ? own : own.slice(1)),
    ...composeBody(composition),
  }
}
