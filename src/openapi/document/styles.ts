/** What stands between the items of a list that is not exploded. The other styles have a comma. */
export const SEPARATORS: Readonly<Record<string, string>> = {
  spaceDelimited: ' ',
  pipeDelimited: '|',
  tabDelimited: '\t',
}

/** Keeps a `collectionFormat` of OpenAPI 2.0 in its translation, which has no word for some of them. */
export const COLLECTION_FORMAT = 'x-collectionFormat'

const COLLECTION_STYLES = new Map<unknown, string>([
  ['ssv', 'spaceDelimited'],
  ['pipes', 'pipeDelimited'],
  ['tsv', 'tabDelimited'],
])

/** The style of a list of OpenAPI 2.0, unless its items stand between commas or are repeated. */
export const collectionStyleOf = (format: unknown) => COLLECTION_STYLES.get(format)

const decode = (text: string) => new URLSearchParams(`x=${text}`).get('x') as string

/** The items of a query parameter. An escaped comma is a part of its item (RFC 6570 §3.2.1). */
export function splitAtCommas(search: string, name: string): string[] {
  return search.split('&').flatMap((pair) => {
    const at = pair.indexOf('=')
    const isOwn = at >= 0 && at < pair.length - 1 && decode(pair.slice(0, at)) === name
    return isOwn
      ? pair
          .slice(at + 1)
          .split(',')
          .map(decode)
      : []
  })
}
