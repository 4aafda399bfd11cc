import jsYaml from 'js-yaml'
import type { BodyLimits, Codec } from '../body/codec.js'
import { tooDeep } from '../body/guard.js'
import { RefusalError } from '../negotiation/refusal.js'
import { describeYamlFault, exactInteger, READING_SCHEMA } from './yaml-schema.js'

// The default schema knows dates and the like, and so quotes the strings that another reader would take for them.
const WRITING_SCHEMA = jsYaml.DEFAULT_SCHEMA.extend({ implicit: [exactInteger] })

const WRITING = { schema: WRITING_SCHEMA, noRefs: true, lineWidth: -1 }
// js-yaml indents a block scalar wrongly where it is the whole document.
const WRITING_ONE_STRING = { ...WRITING, forceQuotes: true, quotingType: '"' } as const

/** A listener that charges each alias the size of what it repeats, and stops at the body limit. */
function limitAliases({ bodyBytes, bodyDepth }: BodyLimits): jsYaml.LoadOptions['listener'] {
  let room = bodyBytes
  let lastPosition = -1
  function charge(value: unknown, depth: number): void {
    room -= 1 + (typeof value === 'string' || value instanceof Uint8Array ? value.length : 0)
    if (room < 0) {
      const detail = `The body's YAML aliases repeat over ${bodyBytes} characters and values. Use fewer aliases.`
      throw new RefusalError('body_too_complex', detail)
    }
    if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return
    if (depth > bodyDepth) throw tooDeep(bodyDepth)
    for (const item of Array.isArray(value) ? value : Object.entries(value).flat()) charge(item, depth + 1)
  }
  return (event, { kind, result, position }) => {
    // An alias is the one node that has a value but no kind. The node around it may report it again.
    if (event !== 'close' || kind !== null || result === null || position === lastPosition) return
    lastPosition = position
    charge(result, 1)
  }
}

/**
 * Reads and writes `application/yaml`.
 *
 * @example
 * createPolicy({ vendor, version, produces: ['application/json', 'application/yaml'], codecs: [yaml()] })
 */
export function yaml(): Codec {
  return {
    types: ['application/yaml', 'application/x-yaml', 'text/yaml'],
    decode({ text, limits }) {
      // js-yaml's depth also counts the document and the innermost scalar. The exact check comes after it.
      const options = {
        schema: READING_SCHEMA,
        listener: limitAliases(limits),
        maxDepth: limits.bodyDepth + 3,
      }
      try {
        return jsYaml.load(text(), options) ?? null
      } catch (error) {
        const fault = describeYamlFault(error)
        if (fault?.includes('maxDepth')) throw tooDeep(limits.bodyDepth)
        throw fault === undefined ? error : new SyntaxError(fault)
      }
    },
    encode: (value) => jsYaml.dump(value, typeof value === 'string' ? WRITING_ONE_STRING : WRITING),
  }
}
