const MAX_QUOTED_LENGTH = 200

/** What would act on a terminal or a log, or could not be told from a space or from nothing. */
export const INVISIBLE = /(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}\ufffe\uffff]/gu

export const toEscape = (char: string) =>
  char.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

/** A client's text, made printable and cut to a length. */
export function excerpt(text: string, maxLength = MAX_QUOTED_LENGTH): string {
  const printable = text.slice(0, maxLength + 1).replace(INVISIBLE, toEscape)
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
  // Not instanceof: under Jest, Node's own errors come from another realm.
  const message = (error as { message?: unknown } | null | undefined)?.message
  return typeof message === 'string' ? message : String(error)
}
