import jsYaml from 'js-yaml'
import { isExactNumber } from '../../body/exact-decimal.js'
import { isContainer } from '../../body/guard.js'

// js-yaml quotes a string only where it would misread it itself. These are what other readers, of YAML 1.1
// above all, take for a number, a date, a constant or the end of a document.
const MISREAD = [
  /^[-+]?[\d._,:]*(?:e[-+]?[\d_]+)?$/i,
  /^[-+]?0[box][\da-f_,]*$/i,
  /^\d{4}-\d\d?-\d\d?(?:$|[t\s])/i,
  /^(?:yes|no|on|off|true|false|null|[-+]?\.inf|\.nan)$/i,
  /^\.\.\./,
]

function spell(number: unknown): string {
  // A whole double above 2^53 must read back as a double.
  const text =
    typeof number === 'number' && !Number.isSafeInteger(number) ? number.toExponential() : `${number}`
  // YAML 1.1 needs a dot before an exponent, and a sign in it.
  return text.replace(/^(-?\d+)(?=e)/i, '$1.0').replace(/e(?=\d)/i, 'e+')
}

const numbers = new jsYaml.Type('tag:yaml.org,2002:int', {
  kind: 'scalar',
  resolve: (text: string) => MISREAD.some((pattern) => pattern.test(text)),
  predicate: (value: unknown) => isExactNumber(value) || (Number.isInteger(value) && !Object.is(value, -0)),
  represent: spell,
})

const QUOTED = { forceQuotes: true, quotingType: '"', lineWidth: -1 } as const

// Some readers drop a line of nothing but spaces from the end of a block scalar.
const blanks = new jsYaml.Type('blank', {
  kind: 'scalar',
  resolve: () => false,
  predicate: (value: unknown) => typeof value === 'string' && /(?:^|\n) +(?:\n|$)/.test(value),
  represent: (value: unknown) => jsYaml.dump(value, QUOTED).trimEnd(),
})

const BLOCK = {
  schema: jsYaml.DEFAULT_SCHEMA.extend({ implicit: [numbers, blanks] }),
  noRefs: true,
  lineWidth: -1,
}
const FLOW = { ...BLOCK, ...QUOTED, flowLevel: 0 }

/** Each line pays for its indentation, so a deeper value could grow a hundredfold in block style. */
export const MAX_BLOCK_DEPTH = 20

// js-yaml indents a block scalar wrongly where it is the whole document.
function suitsBlockStyle(value: unknown, depth: number): boolean {
  if (typeof value === 'string') return depth > 0
  if (!isContainer(value)) return true
  return depth < MAX_BLOCK_DEPTH && Object.values(value).every((item) => suitsBlockStyle(item, depth + 1))
}

export function encodeYaml(value: unknown): string {
  return jsYaml.dump(value, suitsBlockStyle(value, 0) ? BLOCK : FLOW)
}
