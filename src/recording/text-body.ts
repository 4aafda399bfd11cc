import { parseJson } from '../body/json-codecs.js'

/** Data that is nested deeper than this is neither recorded nor compared. */
export const MAX_DEPTH = 200

export const FORM = 'application/x-www-form-urlencoded'
const JSON_LINES = /[/+](?:x-)?(?:ndjson|jsonl|jsonlines|json-seq)$/

const parse = (text: string) => parseJson(text, 'exact')

export function percentDecoded(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text
  } catch {
    return text
  }
}

/** A name that is given twice has a list. */
export function recordOf(pairs: Iterable<readonly [string, unknown]>): Record<string, unknown> {
  const lists = new Map<string, unknown[]>()
  for (const [name, value] of pairs) {
    const list = lists.get(name)
    if (list) list.push(value)
    else lists.set(name, [value])
  }
  return Object.fromEntries([...lists].map(([name, list]) => [name, list.length > 1 ? list : list[0]]))
}

const readLines = (text: string) =>
  text
    .replaceAll('\u001e', '')
    .split('\n')
    .filter((line) => line.trim() !== '')
    .map(parse)

function readEvent(block: string): Record<string, unknown> {
  const lines = [...block.matchAll(/^(event|data|id): ?(.*)$/gm)]
  const event = recordOf(lines.map(([, name = '', value]) => [name, value]))
  if (event.data === undefined) return event
  const data = [event.data].flat().join('\n')
  return { ...event, data: readData(data, 'application/json')?.value ?? data }
}

const readEvents = (text: string) =>
  text
    .split(/\r?\n\r?\n/)
    .map(readEvent)
    .filter((event) => 'data' in event)

/** The text parts of a form by name. A file stands as `[file]`. */
function readParts(text: string): Record<string, unknown> {
  const [boundary] = /^--\S+/m.exec(text) ?? []
  if (!boundary) throw new SyntaxError('no boundary')
  return recordOf(
    text.split(boundary).flatMap((part) => {
      const headEnd = part.indexOf('\r\n\r\n')
      const head = part.slice(0, Math.max(headEnd, 0))
      const [, name] = /[; ]name="?([^";\r]*)/i.exec(head) ?? []
      if (name === undefined) return []
      const value = /[; ]filename\*?=/i.test(head) ? '[file]' : part.slice(headEnd + 4, -2)
      return [[name, readData(value, 'text/plain')?.value ?? value] as const]
    }),
  )
}

/** The data that a text holds, if it is of a format that needs no codec. */
export function readData(text: string, type: string): { readonly value: unknown } | undefined {
  // Tools such as curl label whatever they send as a form.
  const looksLikeJson = /^\s*[{[]/.test(text)
  try {
    if (type === FORM && !looksLikeJson) return { value: recordOf(new URLSearchParams(text)) }
    if (type === 'multipart/form-data') return { value: readParts(text) }
    if (type === 'text/event-stream') return { value: readEvents(text) }
    if (JSON_LINES.test(type)) return { value: readLines(text) }
    return looksLikeJson || /[/+]json$/.test(type) ? { value: parse(text) } : undefined
  } catch {
    // Tests send broken bodies on purpose, and those are compared as text.
    return undefined
  }
}
