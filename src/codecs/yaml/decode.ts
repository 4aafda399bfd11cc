import jsYaml from 'js-yaml'
import type { EncodedBody } from '../../body/codec.js'
import { tooDeep } from '../../body/guard.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { INVISIBLE, quote } from '../../text/quote.js'
import { repeatLimit } from '../repeats.js'
import { describeYamlFault, EXACT_SCHEMA, READING_SCHEMA } from '../yaml-schema.js'
import { limitAliases } from './aliases.js'
import { keepKeys } from './keys.js'
import type { Listener } from './listener.js'

/** js-yaml's own limit, which no option lifts. */
const MAX_MERGED_AT_ONCE = 100
const MERGES_ALWAYS_ALLOWED = 10_000
const LINES_SEARCHED = 3

/** An invisible character is text to YAML, and often causes a fault a little further on. */
function nameInvisible(source: string, faultLine: number): string {
  const lines = source.split(/\r\n?|\n/, faultLine + 1)
  for (let line = faultLine; line > faultLine - LINES_SEARCHED; line--) {
    const text = lines[line]?.replaceAll('\t', ' ') ?? ''
    const at = text.search(INVISIBLE)
    if (at === -1) continue
    return `; line ${line + 1} has the invisible ${quote(String.fromCodePoint(text.codePointAt(at) ?? 0))}`
  }
  return ''
}

function explain(error: jsYaml.YAMLException, source: string, maxDepth: number): Error {
  if (error.reason.startsWith('nesting exceeded')) return tooDeep(maxDepth)
  if (error.reason.startsWith('merge keys exceeded'))
    return new RefusalError(
      'body_too_complex',
      "The body's YAML merges copy too many keys. Use fewer merges.",
    )
  if (error.reason.startsWith('abnormal merge sequence')) {
    const detail = `One YAML merge key of the body lists too many mappings. List at most ${MAX_MERGED_AT_ONCE}.`
    return new RefusalError('body_too_complex', detail)
  }
  return new SyntaxError(
    describeYamlFault(error) + (error.mark ? nameInvisible(source, error.mark.line) : ''),
  )
}

export function decodeYaml({ text, limits, numbers }: EncodedBody): unknown {
  const source = text()
  // js-yaml takes the dashes of an opening "---x" for the start of the document, unless that has come.
  const addedLines = /^---\S/.test(/^[ \t]*[^\s#].*/m.exec(source)?.[0] ?? '') ? 1 : 0
  const [aliases, keys] = [limitAliases(source.length, limits), keepKeys(-addedLines)]
  const listener: Listener = (event, state) => {
    aliases(event, state)
    keys(event, state)
  }
  const options = {
    schema: numbers === 'exact' ? EXACT_SCHEMA : READING_SCHEMA,
    listener,
    // js-yaml's depth also counts the document and the innermost scalar. The exact check comes after it.
    maxDepth: limits.bodyDepth + 3,
    // An alias pays at least two for each key that it brings, so this stops only merges within merges.
    maxTotalMergeKeys: Math.max(MERGES_ALWAYS_ALLOWED, repeatLimit(source.length, limits) / 2),
  }
  try {
    return jsYaml.load('---\n'.repeat(addedLines) + source, options as jsYaml.LoadOptions) ?? null
  } catch (error) {
    if (!(error instanceof jsYaml.YAMLException)) throw error
    if (error.mark) error.mark.line -= addedLines
    throw explain(error, source, limits.bodyDepth)
  }
}
