/** `compatible_api` where serving the previous major did the work, else `api`. */
export type Category = 'api' | 'compatible_api'

export interface WarningLimits {
  /** The number of Warning headers on one response. */
  readonly warnings: number
  /** Their total size. */
  readonly warningBytes: number
}

const encoder = new TextEncoder()
const LINE_OVERHEAD = 'Warning: \r\n'.length
const CUT_MARK = '...'

function escapeChar(char: string): string {
  if (char === '"' || char === '\\') return `\\${char}`
  if (char >= ' ' && char <= '~' && char !== '%') return char
  // Unlike encodeURIComponent, TextEncoder takes a lone surrogate.
  const hex = Array.from(encoder.encode(char), (byte) => byte.toString(16).toUpperCase().padStart(2, '0'))
  return `%${hex.join('%')}`
}

/** The inside of a quoted-string (RFC 7234 §5.5), cut between characters if it is over `maxLength`. */
function escapeText(text: string, maxLength: number): string {
  if (text.length <= maxLength && !/[^ -~]|["%\\]/.test(text)) return text
  let escaped = ''
  let lastCut = 0
  for (const char of text) {
    escaped += escapeChar(char)
    if (escaped.length > maxLength) return escaped.slice(0, lastCut) + CUT_MARK
    if (escaped.length <= maxLength - CUT_MARK.length) lastCut = escaped.length
  }
  return escaped
}

/** The Warning header values for as many of the texts as fit. */
export function formatWarnings(texts: Iterable<string>, agent: string, limits: WarningLimits): string[] {
  const values = new Set<string>()
  let room = limits.warningBytes
  for (const text of texts) {
    if (values.size === limits.warnings) break
    // No single text may take more than half, so a client's long input cannot crowd out the rest.
    const value = `299 ${agent} "${escapeText(text, limits.warningBytes / 2)}"`
    if (values.has(value) || value.length + LINE_OVERHEAD > room) continue
    values.add(value)
    room -= value.length + LINE_OVERHEAD
  }
  return [...values]
}
