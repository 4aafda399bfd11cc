/** What a server says of something that will change or go. */
export interface ApiWarning {
  readonly text: string
  /** From the response's `Deprecation` header. */
  readonly deprecation: Date | undefined
  /** From its `Sunset` header. */
  readonly sunset: Date | undefined
}

const MAX_REMEMBERED = 1000

// RFC 7234 §5.5. Codes other than 299 come from caches.
const WARNING = /(\d{3}) \S+ "((?:\\.|[^"\\])*)"/g

function unescapeText(quoted: string): string {
  const text = quoted.replace(/\\(.)/g, '$1')
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** RFC 9745 writes seconds after an "@", and RFC 8594 an HTTP date. */
function readDate(header: string | null): Date | undefined {
  const time = header?.[0] === '@' ? Number(header.slice(1)) * 1000 : Date.parse(header ?? '')
  return Number.isNaN(time) ? undefined : new Date(time)
}

/** Returns a function that hands over those warnings of a response that are new. */
export function warningReader(onWarning: (warning: ApiWarning) => void): (headers: Headers) => void {
  const seen = new Set<string>()
  const isNew = (key: string) => {
    if (seen.has(key)) return false
    // Warnings can quote a request, so there may be no end to them.
    if (seen.size === MAX_REMEMBERED) seen.delete(seen.values().next().value as string)
    seen.add(key)
    return true
  }
  return (headers) => {
    const deprecation = readDate(headers.get('deprecation'))
    const sunset = readDate(headers.get('sunset'))
    const dates = `${deprecation?.getTime()} ${sunset?.getTime()}`
    const texts = [...(headers.get('warning') ?? '').matchAll(WARNING)]
      .filter(([, code]) => code === '299')
      .map(([, , quoted]) => unescapeText(quoted as string))
    // The end of a whole version is announced by dates alone.
    if ((deprecation || sunset) && isNew(dates) && texts.length === 0) {
      texts.push('This version or route of the API is deprecated.')
    }
    for (const text of texts) if (isNew(`${dates} ${text}`)) onWarning({ text, deprecation, sunset })
  }
}
