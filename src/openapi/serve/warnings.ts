import { toEntry } from '../../negotiation/listed-type.js'
import type { PolicyOptions } from '../../policy/options.js'
import { excerpt, list } from '../../text/quote.js'
import type { PlannedStep } from '../changes/history.js'
import { isErrorStatus, type Operation } from '../document/model.js'

/** Tells once of the types that a document lists and the policy refuses. The app would else learn of it from its clients. */
export class CrossSiteWarning {
  readonly #refused = new Map<string, Set<string>>()
  #isEmitted = false

  note = (type: string, { key }: Operation): void => {
    this.#refused.set(type, (this.#refused.get(type) ?? new Set()).add(key))
  }

  emit({ routes = {} }: PolicyOptions): void {
    if (this.#isEmitted) return
    this.#isEmitted = true
    const opened = Object.values(routes).flatMap(({ consumes = [] }) =>
      consumes.map((entry) => toEntry(entry).type),
    )
    for (const [type, keys] of this.#refused) {
      if (opened.includes(type)) continue
      const advice = `If another CSRF defence covers them, add { type: '${type}', allowCrossSite: true } to consumes`
      process.emitWarning(
        `compatible-with: ${type} is refused on ${excerpt(list(keys))}, since any web page can send it. ${advice}`,
      )
    }
  }
}

/** Generators write such a response where they were told nothing, and the handler sends a body all the same. */
function isUndescribed(operation: Operation): boolean {
  const successes = [...operation.responses].filter(
    ([status]) => !isErrorStatus(status, operation) && !status.startsWith('3'),
  )
  return successes.every(([status, { content }]) => content.size === 0 && /^(20[01]|default)/.test(status))
}

export function warnOfUndescribed(steps: readonly (PlannedStep | undefined)[]): void {
  const keys = new Set<string>()
  for (const { step } of steps.filter((planned) => planned !== undefined)) {
    for (const operation of step.declaration.changes ? step.declaration.document.operations : []) {
      const plan = isUndescribed(operation) && step.touches(operation) ? step.planOf(operation) : undefined
      if (plan?.conversion.request && !plan.edits.response) keys.add(operation.key)
    }
  }
  if (keys.size === 0) return
  process.emitWarning(
    `compatible-with: the requests of ${excerpt(list(keys))} are converted, but their answers have no schema and are not. If they have a body, describe it, or declare its [response]`,
  )
}
