import { isSamePath, type Path, startsWith } from '../../declare/field-path.js'
import type { OperationEdits } from '../../declare/read-operation.js'
import { type Plan, plansWithin } from '../plan.js'
import type { Scope } from '../run.js'
import { renamePath } from '../value/field-names.js'

type Part = 'path' | 'query' | 'body'

/** The words that validators put before a path, to say which part of the request it is in. */
const PARTS: Readonly<Record<string, Part>> = {
  body: 'body',
  json: 'body',
  payload: 'body',
  $: 'body',
  instance: 'body',
  query: 'query',
  querystring: 'query',
  params: 'path',
  param: 'path',
  path: 'path',
}

/** Some name the request itself before that, as in `request/body/title`. */
const startsAtRequest = ([first, second = '']: Path) =>
  (first === 'request' || first === 'req') && Object.hasOwn(PARTS, second)

/** The old name of each field that is renamed at any depth, where its current name has only one. */
function lastNamesOf(plans: readonly (Plan | undefined)[]): Map<string, string | undefined> {
  const names = new Map<string, string | undefined>()
  const note = (name: string, old: string) =>
    names.set(name, names.has(name) && names.get(name) !== old ? undefined : old)
  for (const each of plans.flatMap((plan) => [...plansWithin(plan)])) {
    for (const [old, { name, conflict }] of each.fields) if (conflict && name) note(name, old)
    for (const { from, to } of each.moves) note(to.at(-1) as string, from.at(-1) as string)
  }
  return names
}

/** Knows what the old client calls each thing that the app found in its request. */
export class RequestNames {
  readonly #operation: OperationEdits
  readonly #plans: Readonly<Record<Part, Plan | undefined>>
  readonly #lastNames: ReadonlyMap<string, string | undefined>

  constructor(operation: OperationEdits, body: Plan | undefined, query: Plan | undefined, scope: Scope) {
    this.#operation = operation
    this.#plans = { body, query, path: undefined }
    // A value such as `sort=title` names the fields of a schema too.
    const named = [body, query]
      .flatMap((plan) => [...plansWithin(plan)])
      .map(({ text }) => (text?.kind === 'fieldNames' ? scope.planOf?.(text.schema, 'request') : undefined))
    this.#lastNames = lastNamesOf([body, ...named])
  }

  #inPart(part: Part, path: Path): { part: Part; path: Path } {
    const envelope = this.#operation.request?.wrapped?.path ?? []
    const inner =
      part === 'body' && path.length > envelope.length && startsWith(path, envelope)
        ? path.slice(envelope.length)
        : path
    const move = this.#operation.moved.find(({ to }) => to.in === part && startsWith(inner, to.path))
    const source = move ? move.from.in : part
    const before = move ? [...move.from.path, ...inner.slice(move.to.path.length)] : inner
    return { part: source, path: renamePath(before, this.#plans[source], 'response') }
  }

  /** With `isExact`, the path must lead to the field in what the client sent, and so through its envelope. */
  oldPath(path: Path, isExact: boolean): Path {
    const [first = '', ...rest] = path
    const envelope = this.#operation.request?.unwrapped?.path ?? []
    const isChanged = (old: Path, current: Path) => !isSamePath(old, current)
    const wrapped = this.#operation.request?.wrapped
    if (isExact && wrapped && isSamePath(path, wrapped.path)) return envelope
    const inBody = this.#inPart('body', path)
    // A changed field of the body may itself be called `request` or `query`.
    const mayHavePrefix = rest.length > 0 && !isChanged(inBody.path, path)
    if (mayHavePrefix && startsAtRequest(path))
      return rest.length > 1 ? [first, ...this.oldPath(rest, isExact)] : path
    const named = mayHavePrefix && Object.hasOwn(PARTS, first) ? PARTS[first] : undefined
    if (named) {
      const old = this.#inPart(named, rest)
      return [old.part === named ? first : old.part, ...(old.part === 'body' ? envelope : []), ...old.path]
    }
    const found =
      [inBody, this.#inPart('query', path), this.#inPart('path', path)].find((old) =>
        isChanged(old.path, path),
      ) ?? inBody
    const isInBody = found.part === 'body' && path.length > 0 && !this.#operation.route?.parts.includes(first)
    return isExact && isInBody ? [...envelope, ...found.path] : found.path
  }

  /** A word alone may name a field at any depth. */
  oldWord(word: string): string {
    const old = this.oldPath([word], false).join('.')
    return old === word ? (this.#lastNames.get(word) ?? word) : old
  }
}
