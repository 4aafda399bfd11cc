import { readMediaType } from '../../media-type/parse.js'
import { DEFAULT_TYPES, type HeaderRules } from '../../negotiation/header-rules.js'
import { CROSS_SITE_TYPES, type MediaTypeEntry, toEntry } from '../../negotiation/listed-type.js'
import { readVendorType } from '../../negotiation/vendor.js'
import type { PolicyOptions } from '../../policy/options.js'
import type { Operation } from '../document/model.js'

export interface TypeContext {
  readonly base: PolicyOptions
  readonly rules: HeaderRules
  readonly jsonAlternatives: readonly string[]
  /** Hears of a type that is left out, because the policy has not opted in to it. */
  onCrossSite(type: string, operation: Operation): void
}

const JSON_TYPE = 'application/json'
const NOT_ITS_OWN = ['charset', 'compatible-with', 'q', 'boundary']

/** The policy's own entries are reused, for their parameters and opt-ins. */
function entriesOf(
  labels: readonly string[],
  name: 'consumes' | 'produces',
  context: TypeContext,
): MediaTypeEntry[] {
  const own = (context.base[name] ?? DEFAULT_TYPES).map(toEntry)
  const types = new Map<string, Record<string, string[]>>()
  for (const label of labels) {
    const parsed = readMediaType(label.trim())
    if ('reason' in parsed) continue
    const essence = `${parsed.type}/${parsed.subtype}`
    // `application/*+json` is taken for the one type that is sure to be meant.
    const type = readVendorType(context.rules, essence)?.plain ?? essence.replace('/*+', '/')
    if (!/^(\*\/\*|[^*]+\/(\*|[^*]+))$/.test(type)) continue
    const parameters = types.get(type) ?? Object.create(null)
    types.set(type, parameters)
    for (const [key, value] of Object.entries(parsed.parameters)) {
      if (!NOT_ITS_OWN.includes(key)) parameters[key] = [...(parameters[key] ?? []), value]
    }
  }
  if (types.size === 0) return own
  // JSON is what a handler's value is sent as, unless the client asks for something else.
  const names = types.has(JSON_TYPE)
    ? [JSON_TYPE, ...types.keys(), ...context.jsonAlternatives]
    : types.keys()
  return [...new Set(names)].map((type) => {
    const parameters = types.get(type) ?? {}
    const entry = own.find((listed) => listed.type.toLowerCase() === type) ?? { type }
    return Object.keys(parameters).length === 0
      ? entry
      : { ...entry, parameters: { ...parameters, ...entry.parameters } }
  })
}

/** An error is sent in its own type, whatever the client asked for. */
function answerLabels({ responses }: Operation): string[] {
  const labelsOf = (statuses: RegExp) =>
    [...responses].flatMap(([status, { content }]) => (statuses.test(status) ? [...content.keys()] : []))
  return [...responses.keys()].some((status) => status.startsWith('2'))
    ? labelsOf(/^2/)
    : labelsOf(/^(3|default)/)
}

/** The `consumes` and `produces` of a route that these operations share. */
export function typeOptionsOf(
  operations: readonly Operation[],
  context: TypeContext,
): Pick<PolicyOptions, 'consumes' | 'produces'> {
  const listed = entriesOf(
    operations.flatMap(({ body }) => [...(body?.content.keys() ?? [])]),
    'consumes',
    context,
  )
  // A document cannot switch the CSRF defence off: only the policy's own entry can.
  const consumes = listed.filter(
    ({ type, allowCrossSite }) => allowCrossSite || !CROSS_SITE_TYPES.includes(type),
  )
  if (consumes.length === 0)
    for (const { type } of listed) context.onCrossSite(type, operations[0] as Operation)
  return {
    consumes: consumes.length > 0 ? consumes : DEFAULT_TYPES,
    produces: entriesOf(operations.flatMap(answerLabels), 'produces', context),
  }
}
