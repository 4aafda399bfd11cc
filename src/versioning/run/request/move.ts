import { andThen } from '../../../body/maybe-promise.js'
import { isEmptyObject, isPlainObject } from '../../../body/plain-data.js'
import { RefusalError } from '../../../negotiation/refusal.js'
import { quote } from '../../../text/quote.js'
import { type GivenContext, olderName } from '../../context.js'
import type { ConversionContext, Move, RequestParts, Target } from '../../conversion.js'
import type { Change } from '../../declare/edits.js'
import type { Location, MovedValue } from '../../declare/read-operation.js'
import { REST, type Route } from '../../declare/route.js'
import type { DocumentedOperation } from '../../layout.js'
import { isUnsafeSegment, type Parts, readParts, writePath } from '../path.js'
import { type Plan, planAt } from '../plan.js'
import { badInput, type Run, runRequest, type Scope } from '../run.js'
import { renamePath } from '../value/field-names.js'
import { retypeValue } from '../value/retype.js'
import type { RequestBody } from './body.js'
import { movePointers } from './json-patch.js'
import { type Message, read, remove, write } from './message.js'
import { convertPairs, formatQuery, parseQuery } from './query.js'

/** One `was`: an old route, and the current one that serves it. */
export interface Rerouting {
  readonly from: Route
  readonly to: Route
  readonly change: Change
}

export interface MoveSetting {
  /** Undefined where the request keeps its route. */
  readonly rerouting: Rerouting | undefined
  readonly moved: readonly MovedValue[]
  readonly query: Plan | undefined
  readonly body: RequestBody
  readonly bodyPlan: Plan | undefined
  readonly typeAt: DocumentedOperation['typeAt']
  readonly scope: Scope
  /** Whether a request with no body starts from an empty one, though its method stays. */
  readonly startsBody?: boolean
  checkQuery(search: string): void
}

/** Takes a request to its current route, and its values to their current places. */
export class RequestMove implements Move {
  readonly needsBody: boolean
  readonly #setting: MoveSetting
  /** Whether a request that had no body may get one. */
  readonly #makesBody: boolean

  constructor(setting: MoveSetting) {
    this.#setting = setting
    const { moved, rerouting, body, startsBody = false } = setting
    const gainsBody =
      rerouting?.from.method !== rerouting?.to.method && /^(POST|PUT|PATCH)$/.test(rerouting?.to.method ?? '')
    this.#makesBody = startsBody || moved.some(({ to }) => to.in === 'body') || (gainsBody && body.addsFields)
    this.needsBody = this.#makesBody || moved.some(({ from }) => from.in === 'body')
  }

  withoutBodyChanges(): Move {
    return new RequestMove({ ...this.#setting, body: this.#setting.body.asConverted() })
  }

  #partsOf(path: string): Parts {
    const { rerouting } = this.#setting
    return rerouting ? readParts(rerouting.from, path) : new Map()
  }

  target = (sent: Target): Target => {
    const { rerouting, moved } = this.#setting
    if (!rerouting) return sent
    const old = this.#partsOf(sent.path)
    const parts = new Map(old)
    for (const { from, to } of moved) {
      if (to.in !== 'path') continue
      const part = from.in === 'path' ? old.get(from.path[0] as string) : undefined
      parts.set(to.path[0] as string, part ?? '-')
    }
    for (const [name, part] of parts) if (name !== REST && isUnsafeSegment(part)) parts.set(name, '-')
    const keepsMethod = rerouting.from.method === rerouting.to.method
    return {
      method: (keepsMethod ? undefined : rerouting.to.method) ?? sent.method,
      path: writePath(rerouting.to, parts),
    }
  }

  convert = (sent: RequestParts, context: ConversionContext): RequestParts | Promise<RequestParts> =>
    runRequest(context, (run) => this.#convert(sent, run), this.#setting.scope)

  #convert(sent: RequestParts, run: Run): RequestParts | Promise<RequestParts> {
    const { rerouting, query, body } = this.#setting
    if (query) this.#setting.checkQuery(sent.search)
    if (rerouting) run.used?.add(rerouting.change)
    const takesBody = this.needsBody && sent.body !== undefined
    const inner = takesBody ? body.unwrap(sent.body, run) : undefined
    const before: Message = { parts: this.#partsOf(sent.path), pairs: parseQuery(sent.search), body: inner }
    const pairs = query ? convertPairs(before.pairs, query, run) : before.pairs
    // A request that had no body starts from an empty one, so that it gets the fillings too.
    const start = takesBody || !this.#makesBody ? inner : {}

    return andThen(start === undefined ? start : body.convert(start, run), (converted) => {
      const message: Message = { parts: new Map(before.parts), pairs, body: converted }
      if (body.isJsonPatch(converted, run)) message.body = movePointers(converted, this.#setting.moved, run)
      this.#moveValues(before, message, run)
      this.#checkLeftInBody(message.body, run)
      const method = rerouting?.to.method
      const goesWithout =
        isEmptyObject(message.body) && (method === 'GET' || method === 'HEAD' || method === 'DELETE')
      return {
        path: rerouting ? this.#newPath(rerouting.to, message.parts, run.context) : sent.path,
        search: formatQuery(message.pairs),
        body: goesWithout ? undefined : body.wrap(message.body, run),
      }
    })
  }

  /** No app reads the body of a GET, so what has not moved out of it would be lost. */
  #checkLeftInBody(body: unknown, run: Run): void {
    const { from, to } = this.#setting.rerouting ?? {}
    const losesBody = from?.method !== to?.method && (to?.method === 'GET' || to?.method === 'HEAD')
    const [left] = losesBody && isPlainObject(body) ? Object.keys(body) : []
    if (left === undefined) return
    run.context.advise?.(
      `A request for [${to?.key}] was refused for a field that its body cannot keep. Declare each under [moved] or [removed].`,
    )
    const [old] = renamePath([left], this.#setting.bodyPlan, 'response')
    throw new RefusalError(
      'body_invalid',
      `Field ${quote(old as string)} has no place in [${to?.key}]. Leave it out.`,
    )
  }

  #planOf(place: Location['in']): Plan | undefined {
    return { query: this.#setting.query, body: this.#setting.bodyPlan, path: undefined }[place]
  }

  /** It takes every value before it puts any, so that two can change places. */
  #moveValues(before: Message, message: Message, run: Run): void {
    const taken = this.#setting.moved.flatMap((move) => {
      const { from } = move
      const paths = [from.path, renamePath(from.path, this.#planOf(from.in), 'request')]
      const path = paths.find((each) => read(message, from.in, each) !== undefined)
      return path ? { move, path, value: read(message, from.in, path) } : []
    })
    for (const { move, path } of taken) remove(message, move.from.in, path)
    for (const { move, value } of taken) {
      const { to } = move
      const subject = this.#oldSubject(move.from)
      const wasSent = read(before, to.in, renamePath(to.path, this.#planOf(to.in), 'response')) !== undefined
      if (to.in !== 'path' && wasSent && read(message, to.in, to.path) !== undefined) {
        const detail = `${subject} stands for [${to.path.join('.')}] in the ${to.in}, and the request has both. Send it as version ${olderName(run.context)} has it.`
        throw new RefusalError('field_conflict', detail)
      }
      if (value === null && to.in !== 'body' && this.#setting.body.patchKind(run))
        throw badInput(subject, 'has left the body, and a patch cannot erase it', run.context)
      write(message, to, this.#typed(value, move, run), subject, run.context)
      run.used?.add(move.change)
    }
  }

  #oldSubject({ in: place, path, subject }: Location): string {
    return subject.replace(/\[.*\]/, () => `[${renamePath(path, this.#planOf(place), 'response').join('.')}]`)
  }

  /** A value from the URL is text, and the body may want another type. */
  #typed(value: unknown, { from, to, change }: MovedValue, run: Run): unknown {
    if (to.in !== 'body' || from.in === 'body') return value
    const declared = planAt(this.#setting.bodyPlan, to.path)?.retype
    const type = declared?.to ?? this.#setting.typeAt?.(to.path)
    // A parameter that is repeated may have commas in each of its values.
    const text = declared?.from === 'commas' && Array.isArray(value) ? value.join(',') : value
    return type ? retypeValue(text, { from: declared?.from ?? 'string', to: type, change }, run) : value
  }

  #newPath(route: Route, parts: Parts, context: GivenContext): string {
    for (const name of route.parts) {
      const part = parts.get(name)
      if (name === REST || (part !== undefined && !isUnsafeSegment(part))) continue
      const source = this.#setting.moved.find(({ to }) => to.in === 'path' && to.path[0] === name)?.from
      const subject = source ? this.#oldSubject(source) : `Path parameter [${name}]`
      throw badInput(subject, part === undefined ? 'is required' : 'cannot be empty, or only dots', context)
    }
    return writePath(route, parts)
  }
}
