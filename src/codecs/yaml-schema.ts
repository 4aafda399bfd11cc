import jsYaml from 'js-yaml'
import { MAX_INTEGER_BYTES, narrowInteger } from './integers.js'

// YAML 1.2 §10.3.2
const INTEGER = /^(?:[-+]?\d+|0o[0-7]+|0x[0-9a-fA-F]+)$/

/** Takes the place of js-yaml's integer, which rounds above 2^53. */
export const exactInteger = new jsYaml.Type('tag:yaml.org,2002:int', {
  kind: 'scalar',
  resolve: (text: string | null) => INTEGER.test(text ?? ''),
  construct(text: string) {
    if (text.length > MAX_INTEGER_BYTES * 2)
      throw new RangeError(`an integer is over ${MAX_INTEGER_BYTES * 2} digits long`)
    return narrowInteger(BigInt(text))
  },
  predicate: (value: unknown) =>
    typeof value === 'bigint' || (Number.isInteger(value) && !Object.is(value, -0)),
  // A whole number above 2^53 is a float, and must read back as one. YAML 1.1 needs the dot for that.
  represent: (value: unknown) =>
    typeof value === 'number' && !Number.isSafeInteger(value)
      ? value.toExponential().replace(/^(-?\d)e/, '$1.0e')
      : String(value),
})

const { merge, binary } = (jsYaml as unknown as { types: Record<'merge' | 'binary', jsYaml.Type> }).types

/** JSON's types, `<<` and `!!binary`. A date stays the string that it would be in JSON. */
export const READING_SCHEMA = jsYaml.CORE_SCHEMA.extend({
  implicit: [exactInteger, merge],
  explicit: [binary],
})

/** js-yaml's message without its excerpt of the source. */
export function describeYamlFault(error: unknown): string | undefined {
  if (!(error instanceof jsYaml.YAMLException)) return undefined
  const { reason, mark } = error
  return mark ? `${reason.slice(0, 120)} at line ${mark.line + 1}, column ${mark.column + 1}` : reason
}
