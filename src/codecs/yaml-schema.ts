import jsYaml from 'js-yaml'
import { readExactNumber } from '../body/exact-decimal.js'
import { MAX_INTEGER_BYTES, narrowInteger } from './numbers.js'

// YAML 1.2 §10.3.2
const INTEGER = /^(?:[-+]?\d+|0o[0-7]+|0x[0-9a-fA-F]+)$/
const FLOAT = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?([eE][-+]?\d+)?$/
const NOT_FINITE = /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/

/** Takes the place of js-yaml's integer, which rounds above 2^53. */
const integer = new jsYaml.Type('tag:yaml.org,2002:int', {
  kind: 'scalar',
  resolve: (text: string | null) => INTEGER.test(text ?? ''),
  construct(text: string) {
    if (text.length > MAX_INTEGER_BYTES * 2)
      throw new RangeError(`an integer is over ${MAX_INTEGER_BYTES * 2} digits long`)
    return narrowInteger(BigInt(text))
  },
})

/** A float in JSON's syntax, which wants no plus, no leading zero and a digit on each side of a dot. */
function toJsonSpelling(text: string): string {
  const [, sign, whole = '', fraction, exponent = ''] = FLOAT.exec(text) ?? []
  const point = fraction === undefined ? '' : `.${fraction || '0'}`
  return `${sign === '-' ? sign : ''}${whole.replace(/^0+/, '') || '0'}${point}${exponent}`
}

const { merge, binary } = (jsYaml as unknown as { types: Record<'merge' | 'binary', jsYaml.Type> }).types

/**
 * JSON's types, `<<` and `!!binary`. A date stays the string that it would be in JSON. So does a float that
 * `readFloat`, given its JSON spelling, can only make infinite: 123e456 is more often a hash.
 */
export function readingSchema(readFloat: (text: string) => unknown): jsYaml.Schema {
  // js-yaml's own float takes "-.5" for a string.
  const float = new jsYaml.Type('tag:yaml.org,2002:float', {
    kind: 'scalar',
    resolve(text: string | null) {
      if (!FLOAT.test(text ?? '')) return NOT_FINITE.test(text ?? '')
      return Number.isFinite(Number(text)) || typeof readFloat(toJsonSpelling(text ?? '')) !== 'number'
    },
    construct: (text: string) =>
      FLOAT.test(text) ? readFloat(toJsonSpelling(text)) : Number(text.replace(/\.inf/i, 'Infinity')),
  })
  return jsYaml.CORE_SCHEMA.extend({ implicit: [integer, float, merge], explicit: [binary] })
}

export const READING_SCHEMA = readingSchema(Number)
export const EXACT_SCHEMA = readingSchema(readExactNumber)

/** js-yaml's message without its excerpt of the source. */
export function describeYamlFault(error: unknown): string | undefined {
  if (!(error instanceof jsYaml.YAMLException)) return undefined
  const { reason, mark } = error
  return mark ? `${reason.slice(0, 120)} at line ${mark.line + 1}, column ${mark.column + 1}` : reason
}
