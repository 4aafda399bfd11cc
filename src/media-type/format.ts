import { format } from 'content-type'

/**
 * Writes a media type, quoting values where needed. Throws a TypeError if the result would not parse.
 *
 * @example
 * formatMediaType({ type: 'text', subtype: 'csv', parameters: { delimiter: ';' } })
 * // 'text/csv; delimiter=";"'
 */
export function formatMediaType(mediaType: {
  type: string
  subtype: string
  parameters?: Readonly<Record<string, string>>
}): string {
  const { type, subtype } = mediaType
  if (typeof type !== 'string' || typeof subtype !== 'string') {
    throw new TypeError('A media type needs a type and a subtype, both strings')
  }
  const parameters: Record<string, string> = Object.create(null)
  for (const [spelling, value] of Object.entries(mediaType.parameters ?? {})) {
    const name = spelling.toLowerCase()
    if (name in parameters) throw new TypeError(`Repeated parameter: ${name}`)
    if (typeof value !== 'string') throw new TypeError(`The value of parameter ${name} must be a string`)
    parameters[name] = value
  }
  return format({ type: `${type}/${subtype}`.toLowerCase(), parameters })
}
