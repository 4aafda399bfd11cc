import type { Listener, ReaderState } from './listener.js'

interface OpenNode {
  readonly start: number
  readonly line: number
  /** It follows a "?", or opens an entry between braces. Any other key is known by the colon after it. */
  readonly isKey: boolean
  hasBraces: boolean
}

const COLON = /[ \t]*:/y

function isBeforeColon({ input, position, lineStart, lineIndent }: ReaderState): boolean {
  COLON.lastIndex = position
  // A colon that opens a line belongs to the next entry.
  return position > lineStart + lineIndent && COLON.test(input)
}

function spellingOf({ start, line }: OpenNode, { input, position, kind, result }: ReaderState): string {
  // An anchor or a tag may come before the word.
  const word = input.slice(start, position).trimEnd().split(/\s/).at(-1) ?? ''
  if (kind === 'scalar' && !(result instanceof Uint8Array) && /^[\w.+~-]+$/.test(word)) return word
  throw new SyntaxError(
    `a key at line ${line + 1} is not text; put it in quotes, as also a value like {{ x }}`,
  )
}

/**
 * js-yaml prints whatever it has made of a key: 1.10 becomes "1.1", and a mapping "[object Object]". This
 * gives a scalar key its spelling back, and refuses any other. Lines are counted from `firstLine`.
 */
export function keepKeys(firstLine: number): Listener {
  const open: OpenNode[] = []
  let lastPosition = 0
  return (event, state) => {
    if (event === 'open') {
      // Between two nodes there is only punctuation, space, comments, anchors and tags.
      const gap = state.input.slice(lastPosition, state.position)
      const lead = gap.replace(/(?<!\S)#[^\r\n]*/g, '').trimEnd()
      const parent = open.at(-1)
      if (parent && /\{(?:\s*\?)?$/.test(lead)) parent.hasBraces = true
      const isKey = parent?.hasBraces ? !lead.endsWith(':') : /(?:^|[\s,[])\?$/.test(lead)
      open.push({ start: state.position, line: state.line + firstLine, isKey, hasBraces: false })
    } else {
      const node = open.pop() as OpenNode
      if (typeof state.result !== 'string' && (node.isKey || isBeforeColon(state)))
        state.result = spellingOf(node, state)
    }
    lastPosition = state.position
  }
}
