import { toPlainData } from '../body/plain-data.js'
import { check, synchronous } from '../options/checks.js'
import { suggest } from '../query/unknown.js'
import { quote } from '../text/quote.js'
import type { ResponseConversion } from '../versioning/conversion.js'
import { compose } from '../versioning/history/compose.js'
import { remember } from '../versioning/remember.js'
import type { Policy } from './options.js'
import { compilePolicy } from './policy.js'

/**
 * Converts values of a named schema outside a request, as for a webhook. The result takes a value of the current
 * version down to the version that its receiver was written for.
 *
 * @example
 * const bookFor = converterFor(policy, 'Book')
 * await fetch(hook.url, { method: 'POST', body: JSON.stringify(bookFor(book, hook.version)) })
 */
export function converterFor(
  policy: Policy,
  schema: string,
): (value: unknown, version: string | number) => unknown {
  const { settings, whole } = compilePolicy(policy)
  if (whole) {
    throw new TypeError(
      'compatible-with: converterFor() cannot wait for a document. Give it the policy without withOpenApi(), or load the document first',
    )
  }
  const { rules } = settings
  const { history } = rules
  const steps = settings.steps.compile()
  const stages = steps.flatMap(({ version, step }) => {
    const response = step.schema?.(schema)
    return response ? [{ version, conversion: { response: () => response } }] : []
  })
  const names = [...new Set(steps.flatMap(({ step }) => step.schemaNames ?? []))]
  if (stages.length === 0 && !names.includes(schema)) {
    const name = String(schema)
    throw new TypeError(
      `compatible-with: no step of [changes] has the schema ${quote(name)}${suggest(name, names)}`,
    )
  }

  const byVersion = new Map<number, ResponseConversion | undefined>()
  const conversionFrom = (from: number) =>
    compose(
      stages.filter(({ version }) => version >= from),
      rules,
    )?.response?.(200, 'application/json')
  return (value, name) => {
    const version = history.find(name)
    check(version !== undefined, 'version', `one of the versions ${history.describeServed()}`, name)
    const conversion = remember(byVersion, version.number, () => conversionFrom(version.number))
    const context = { version: version.number, versionName: version.name, warn() {}, used() {} }
    return conversion
      ? synchronous(conversion.value(toPlainData(value), context), `changes.schemas.${schema}`)
      : value
  }
}
