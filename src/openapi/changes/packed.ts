import { parseExactJson } from '../../body/exact-numbers.js'
import { stringifyJson } from '../../body/json-codecs.js'
import type { Edits } from '../../versioning/declare/edits.js'
import type { MigrationContext } from '../../versioning/declare/migration.js'
import { convertValue } from '../../versioning/run/convert.js'
import type { Plan } from '../../versioning/run/plan.js'
import { type Run, runRequest } from '../../versioning/run/run.js'
import type { Parameter } from '../document/model.js'
import { SEPARATORS } from '../document/styles.js'
import type { SchemaPlans } from './schema-plans.js'

interface Packing {
  read(text: string): unknown
  write(value: unknown): string
}

const AS_JSON: Packing = {
  read(text) {
    try {
      return parseExactJson(text)
    } catch {
      // The app's validator says what is wrong with it.
      return undefined
    }
  },
  write: stringifyJson,
}

function packingOf({ mediaType, style, explode }: Parameter): Packing | undefined {
  if (mediaType) return /[/+]json\b/.test(mediaType) ? AS_JSON : undefined
  const separator = explode ? undefined : SEPARATORS[style]
  if (!separator) return undefined
  return { read: (text) => text.split(separator), write: (items) => [items].flat().join(separator) }
}

/** Converts a parameter that holds its whole value in one text: JSON, or a list with a separator other than a comma. */
export function packedConverters(parameter: Parameter, plans: SchemaPlans): Edits['converted'] {
  const packing = packingOf(parameter)
  const up = packing && plans.request.planFor(parameter.schema)
  const down = packing && plans.response.planFor(parameter.schema)
  if (!packing || !(up || down)) return undefined
  const convert = (text: unknown, plan: Plan | undefined, run: Run) => {
    const value = packing.read(String(text))
    const result = convertValue(value, plan, run)
    return result === value ? text : packing.write(result)
  }
  const subject = `Parameter [${parameter.name}]`
  const warning = (major: number) => `${subject} has another form in version ${major}.`
  return {
    request: (text: unknown, context: MigrationContext) =>
      runRequest(context, (run) => convert(text, up, run)),
    response: (text: unknown, context: MigrationContext) => convert(text, down, { context }),
    change: { id: `parameters.${parameter.name}`, rank: 4, subject, warning },
  }
}
