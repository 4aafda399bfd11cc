import type { Direction } from '../../versioning/run/plan.js'
import type { Comparison } from '../compare/comparison.js'
import type { Difference } from '../compare/difference.js'
import { ruleOf } from '../compare/limits.js'
import type { Schema } from '../schema/model.js'
import type { Fault } from './validator.js'

/** Whether a difference is the reason for a complaint about the schema that has it. */
function explains({ rule, site }: Difference, { error: { keyword, params } }: Fault): boolean {
  const field = params.missingProperty ?? params.additionalProperty ?? params.unevaluatedProperty
  if (/^(?:property|parameter|header)-/.test(rule))
    return site.path.at(-1)?.toLowerCase() === String(field).toLowerCase()
  if (/^(?:type|null|value|enum|alternative|discriminator)-/.test(rule))
    return ['type', 'enum', 'anyOf', 'not', 'false schema'].includes(keyword)
  return rule.startsWith(ruleOf(keyword).replace('exclusive-', ''))
}

/** The breaks that the comparison has found. A sample that meets one says nothing about a conversion. */
export class KnownBreaks {
  readonly #bySchema = new Map<Schema, Difference[]>()
  /** Those of parameters, which belong to no schema. */
  readonly #loose: Difference[] = []

  constructor(comparisons: readonly Comparison[]) {
    for (const { differences, reader } of comparisons) {
      const open = differences.filter(({ verdict }) => verdict === 'breaking' || verdict === 'unclear')
      if (open.length === 0) continue
      if (reader.parts.length === 0) this.#loose.push(...open)
      for (const part of reader.parts)
        this.#bySchema.set(part, [...(this.#bySchema.get(part) ?? []), ...open])
    }
  }

  unexplained(faults: readonly Fault[], direction: Direction, label: string): Fault[] {
    const loose = this.#loose.filter(({ site }) => site.label.startsWith(`${label}.`))
    const explained = faults.filter((fault) =>
      [...((fault.schema && this.#bySchema.get(fault.schema)) ?? []), ...loose].some(
        (difference) => difference.direction === direction && explains(difference, fault),
      ),
    )
    const isWithin = (inner: Fault, outer: Fault) =>
      `${inner.error.instancePath}/`.startsWith(`${outer.error.instancePath}/`)
    // Where a known break makes a union fail, its other branches complain too.
    const unions = faults.filter(
      (fault) => fault.error.keyword === 'anyOf' && explained.some((inner) => isWithin(inner, fault)),
    )
    return faults.filter(
      (fault) => !explained.includes(fault) && !unions.some((union) => isWithin(fault, union)),
    )
  }
}
