import { type Chunk, joinChunks } from '../../body/chunks.js'
import { isPlainObject, toPlainData } from '../../body/plain-data.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { excerpt, list } from '../../text/quote.js'
import { olderName } from '../context.js'
import { type Path, startsWith, valueAt } from '../declare/field-path.js'
import type { Envelope } from '../declare/read-body.js'
import { isPointer, mapPointers, pointerOf, stepsOf } from './pointer.js'
import type { Run } from './run.js'

/** In a format of lines, each line has an envelope of its own. */
export const hasLines = (type: string) => /[/+](x-)?(ndjson|jsonl|jsonlines|json-seq)$/.test(type)

/** The value within an envelope. An instance of a class counts as what JSON makes of it. */
export const contentOf = (data: unknown, path: Path): unknown =>
  path.reduce(
    (outer, step) =>
      valueAt(isPlainObject(outer) || Array.isArray(outer) ? outer : toPlainData(outer), [step]),
    data,
  )

export const wrap = (value: unknown, path: Path): unknown =>
  path.reduceRight((inner, step) => ({ [step]: inner }), value)

export function wrapJson(json: Chunk, path: Path): Chunk {
  if (path.length === 0) return json
  const opening = path.map((step) => `{${JSON.stringify(step)}:`).join('')
  const closing = '}'.repeat(path.length)
  return typeof json === 'string' ? opening + json + closing : joinChunks([opening, json, closing])
}

/** Takes an old request out of its envelope. A field beside it has no place in the newer version. */
export function unwrapRequest(body: unknown, { path }: Envelope, run: Run): unknown {
  const where = `under [${path.join('.')}] in version ${olderName(run.context)}`
  const inner = valueAt(body, path)
  if (inner === undefined) {
    const detail = `The body must be ${where}. If it is written for a later version, name that version.`
    throw new RefusalError('body_invalid', detail)
  }
  const others = path.flatMap((step, depth) =>
    Object.keys(valueAt(body, path.slice(0, depth)) as object).filter((name) => name !== step),
  )
  if (others.length === 0) return inner
  throw new RefusalError(
    'body_invalid',
    `The body must be ${where}, with nothing beside it. Leave out ${excerpt(list(others))}.`,
  )
}

/** In a JSON Patch, it is each pointer that leads through the envelope. */
export function repoint(patch: readonly unknown[], from: Path, to: Path, run: Run): unknown[] {
  function moved(pointer: unknown): unknown {
    if (!isPointer(pointer)) return pointer
    const steps = stepsOf(pointer)
    if (startsWith(steps, from)) return pointerOf([...to, ...steps.slice(from.length)])
    const detail = `Each path of the patch must begin with [${pointerOf(from)}] in version ${olderName(run.context)}.`
    throw new RefusalError('body_invalid', detail)
  }
  return mapPointers(patch, moved)
}
