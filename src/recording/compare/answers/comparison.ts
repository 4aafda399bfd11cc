import type { Site } from '../../../openapi/compare/difference.js'
import type { Message } from '../../read/exchange.js'
import type { Entry } from '../../read/run.js'
import type { Report } from '../report.js'
import { type BySide, bySide, SIDES, type Side } from '../runs.js'
import { PARTS, type Part } from './answer.js'
import { CallDifferences } from './call-differences.js'
import type { Context, PartContext } from './context.js'
import { compareMediaTypes, MediaTypes } from './media-types.js'
import { addColumn, Shape } from './shape.js'
import { StructureCheck } from './structure.js'
import { ValueFindings } from './value-findings.js'

const DATA_FORMAT = /^(?!image).*(?:json|xml|yaml|csv|cbor|smile|msgpack|protobuf)/

function whyNotCompared({ body, type }: Message): string | undefined {
  if (body.kind === 'missing') return 'was not saved, so it was not compared'
  const hasFields = body.kind === 'opaque' && DATA_FORMAT.test(type)
  return hasFields ? 'could not be read as data, so its fields were not compared' : undefined
}

const checksOf = (context: PartContext) => ({
  context,
  totals: bySide(() => new Shape()),
  differences: new CallDifferences(context),
  values: new ValueFindings(context),
})

/** Compares all the answers of one operation that had one status: call by call, and then all together. */
export class AnswerComparison {
  readonly #checks: Record<Part, ReturnType<typeof checksOf>>

  constructor(context: Context, report: Report, sites: Record<Part, Site>) {
    const of = (part: Part) => checksOf({ ...context, report, part, site: sites[part] })
    this.#checks = { body: of('body'), headers: of('headers') }
  }

  /** `isSameCall` is false for requests that are only alike. */
  add(entries: BySide<readonly Entry[]>, isSameCall: boolean): void {
    const { site, report } = this.#checks.body.context
    const withValues = isSameCall && entries.noise.length > 0
    const runs = bySide((side) => this.#read(side, entries[side], withValues))
    const hasLikeBodies = compareMediaTypes(
      bySide((side) => runs[side].types),
      site,
      report,
    )
    for (const part of hasLikeBodies ? PARTS : (['headers'] as const)) {
      const { totals, differences, values } = this.#checks[part]
      const shapes = bySide((side) => runs[side][part])
      if (shapes.old.count === 0 || shapes.now.count === 0) continue
      for (const side of SIDES) totals[side].merge(shapes[side])
      if (isSameCall) differences.add(shapes.old, shapes.noise, shapes.now)
      if (withValues) values.add(entries, shapes)
    }
  }

  finish(): void {
    for (const { context, totals, differences, values } of Object.values(this.#checks)) {
      const { report, data, part, site } = context
      const known = new Shape().merge(totals.old).merge(totals.noise)
      new StructureCheck(report, data, part).compareWhole({ site, known, ...totals })
      differences.finish(totals)
      values.finish()
    }
  }

  #read(side: Side, entries: readonly Entry[], withValues: boolean) {
    const { site, report, read } = this.#checks.body.context
    const run = { body: new Shape(), headers: new Shape(), types: new MediaTypes() }
    for (const [index, entry] of entries.entries()) {
      const answer = read(side, entry)
      run.types.add(answer.exchange, entry)
      const says = whyNotCompared(answer.exchange.response)
      if (says) report.note({ rule: 'body-not-compared', verdict: 'unclear', site, entry, says })
      const position = withValues ? index : undefined
      for (const part of PARTS) addColumn(run[part], answer.root(part), { answer, entry, part, position })
    }
    return run
  }
}
