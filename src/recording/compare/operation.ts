import { declare, fieldSite, type Site } from '../../openapi/compare/difference.js'
import type { OpenApiFinding } from '../../openapi/diff/finding.js'
import { isKeyName } from '../names.js'
import type { Entry } from '../read/run.js'
import { AnswerComparison } from './answers/comparison.js'
import type { Context } from './answers/context.js'
import { type Call, type Form, isPaired, joinCalls, sentFieldsOf } from './calls/calls.js'
import { inBraces } from './calls/paths.js'
import { findStatusChanges, hasSameStatuses, type StatusChange } from './calls/statuses.js'
import { entryOf, visitLeaves } from './leaves.js'
import { Report, showCall } from './report.js'
import { bySide, type Side } from './runs.js'

const MISSING_ROUTE = [404, 405, 501]

/** Pairs the calls of one operation, and compares their answers. */
export class OperationComparison {
  /** How many exchanges of the new run were compared. */
  compared = 0
  readonly #context: Context
  readonly #report: Report
  readonly #answers = new Map<string, AnswerComparison>()
  readonly #unpaired = { old: [] as Entry[], now: [] as Entry[] }

  constructor(context: Context, operation: string) {
    this.#context = context
    this.#report = new Report(operation)
  }

  /** Takes the forms whose requests differ only in the fields of their bodies. */
  add(forms: readonly Form[]): void {
    const rest = joinCalls(forms.flatMap((form) => this.#compareForm([...form.values()])))
    if (isPaired(rest) && this.#maySendTheSame(rest)) this.#compare(rest, false, false)
    else this.#leaveOut(rest.old, rest.now)
  }

  finish(): OpenApiFinding[] {
    for (const answers of this.#answers.values()) answers.finish()
    for (const side of ['old', 'now'] as const) {
      const [entry, ...others] = this.#unpaired[side]
      if (!entry) continue
      const [run, call] = [side === 'old' ? 'old' : 'new', showCall(this.#context.read(side, entry).exchange)]
      const calls = others.length === 0 ? `the call ${call},` : `${others.length + 1} calls, such as ${call},`
      const says = `was not compared for ${calls} which only the ${run} run has`
      this.#report.note({
        rule: 'call-not-compared',
        verdict: 'unclear',
        site: this.#site(''),
        detail: run,
        entry,
        says,
      })
    }
    return this.#report.findings
  }

  /** Returns the calls that have no partner in their form. */
  #compareForm(calls: readonly Call[]): Call[] {
    const isRepeated = calls.every(({ old, now }) => old.length === now.length)
    const isOnlyMismatched = !isRepeated && hasSameStatuses(calls)
    for (const call of calls.filter(isPaired)) this.#compare(call, true, isOnlyMismatched)
    if (isRepeated) return []

    // A call that finds no partner must not hide that a status is gone.
    const all = joinCalls(calls)
    for (const change of isPaired(all) ? findStatusChanges(all) : [])
      if (change.isCertain && !all.now.some(({ status }) => status === change.old.status))
        this.#noteStatus(change)

    // What is left on both sides differs in values that looked fixed.
    const rest = joinCalls(calls.filter((call) => !isPaired(call)))
    if (!isPaired(rest)) return [rest]
    this.#compare(rest, false, isOnlyMismatched)
    return []
  }

  /** A body that no route has read is not recorded, and a client that writes back what it read sends new fields too. */
  #maySendTheSame(call: Call): boolean {
    const { read, data } = this.#context
    const fieldsOf = (side: Side) =>
      new Set(call[side].flatMap((entry) => sentFieldsOf(read(side, entry).exchange, data)))
    const [old, now] = [fieldsOf('old'), fieldsOf('now')]
    return old.has('missing') || now.has('missing') || [...old].every((field) => now.has(field))
  }

  #leaveOut(old: readonly Entry[], now: readonly Entry[]): void {
    for (const entry of old) this.#unpaired.old.push(entry)
    for (const entry of now) this.#unpaired.now.push(entry)
  }

  #compare(call: Call, isSameCall: boolean, ignoresStatuses: boolean): void {
    const changes = ignoresStatuses ? [] : findStatusChanges(call)
    for (const change of changes) this.#noteStatus(change)
    const withStatus = (entries: readonly Entry[], status: number) =>
      entries.filter((entry) => entry.status === status)
    const statuses = new Set(call.old.map(({ status }) => status))
    const paired = new Set(changes.flatMap(({ old, now }) => [old.status, now.status]))
    for (const status of statuses) {
      const isKept = call.now.some((entry) => entry.status === status)
      // What else differs in the answer is worth knowing before its status is declared.
      const heir = isKept
        ? status
        : changes.find((change) => change.old.status === status && isDeclarable(change))?.now.status
      if (heir === undefined) continue
      paired.add(status).add(heir)
      const entries = bySide((side) => withStatus(call[side], side === 'now' ? heir : status))
      this.#answersFor(status, entries.now[0] as Entry).add(entries, isSameCall)
    }
    const isUnpaired = ({ status }: Entry) => !paired.has(status)
    const unpaired = call.now.filter(isUnpaired)
    this.#leaveOut(call.old.filter(isUnpaired), unpaired)
    this.compared += call.now.length - unpaired.length
  }

  /** Changes are declared under the route that the new release served the call with. */
  #keyOf(entry: Entry): string {
    const { routedMethod, pattern, response } = this.#context.read('now', entry).exchange
    if (pattern) return `${routedMethod} ${inBraces(pattern)}`
    // Every run sends the same slug, so it looks like a word of the route. A key with it would mend that record alone.
    const parts = new Map<unknown, string>()
    visitLeaves(response.body.value, (value, name) => isKeyName(name) && parts.set(value, `{${name}}`))
    return this.#report.operation.replace(/(?<=\/[^/]+\/)[^/]+/g, (segment) => parts.get(segment) ?? segment)
  }

  #site(suffix: string, declaredAt?: readonly string[]): Site {
    return { label: `${this.#report.operation} ${suffix}`.trim(), declaredAt, path: [] }
  }

  #answersFor(status: number, example: Entry): AnswerComparison {
    return entryOf(this.#answers, String(status), () => {
      const operation = ['operations', this.#keyOf(example)]
      return new AnswerComparison(this.#context, this.#report, {
        body: this.#site(`response.${status}`, status >= 400 ? ['errors'] : [...operation, 'response']),
        headers: this.#site(`response.${status} header`, [...operation, 'headers']),
      })
    })
  }

  #noteStatus(change: StatusChange): void {
    const { old, now, isCertain } = change
    const { exchange } = this.#context.read('now', now)
    const holder = this.#site('', old.status >= 400 ? ['errors'] : ['operations', this.#keyOf(now)])
    const isMissing = old.status < 400 && MISSING_ROUTE.includes(now.status)
    this.#report.note({
      rule: 'status-removed',
      verdict: isCertain ? 'breaking' : 'unclear',
      site: this.#site(`response.${old.status}`),
      detail: isDeclarable(change) ? undefined : String(now.status),
      entry: now,
      says: `${isCertain ? 'is now' : 'may now be'} ${now.status}, as in the answer to ${showCall(exchange)}`,
      declaration: isDeclarable(change)
        ? declare(fieldSite(holder, String(old.status)), 'status', now.status)
        : undefined,
      hint: isMissing
        ? `If the route has moved, declare [was: ${this.#report.operation}] on its new operation.`
        : undefined,
    })
  }
}

/** Another status of the same class is likely meant. A missing route or a refused caller is not. */
function isDeclarable({ old, now }: StatusChange): boolean {
  const isSameClass = Math.floor(old.status / 100) === Math.floor(now.status / 100)
  return isSameClass && ![401, 403, ...MISSING_ROUTE].includes(now.status)
}
