/** What stands between the items of a list that is not exploded. The other styles have a comma. */
export const SEPARATORS: Readonly<Record<string, string>> = { spaceDelimited: ' ', pipeDelimited: '|' }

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
