const MAX_QUOTED_LENGTH = 200

// Controls, line separators, direction overrides and lone surrogates would act on a terminal or a log.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu

export const toEscape = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`

/** A client's text, made printable and cut to a length. */
export function excerpt(text: string, maxLength = MAX_QUOTED_LENGTH): string {
  const printable = text.slice(0, maxLength + 1).replace(UNPRINTABLE, toEscape)
  if (printable.length <= maxLength) return printable
  return `${printable.slice(0, maxLength - 3).replace(/\p{Cs}$/u, '')}...`
}

/** A client's text as it appears in a message. */
export function quote(text: string): string {
  return `[${excerpt(text)}]`
}

/** The server's own choices as they appear in a message. */
export function list(items: Iterable<string | number>): string {
  return `[${[...items].join(', ')}]`
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
