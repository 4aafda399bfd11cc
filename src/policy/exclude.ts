import { check } from '../options/checks.js'

// "/static/../admin" starts like a static file, but a URL parser behind us reads it as "/admin".
const CLIMBS = /(?:\/|\\|%2f|%5c)(?:\.|%2e){2}(?:$|\/|\\|%2f|%5c)/i

function compileMatcher(entry: string | RegExp, name: string): (path: string) => boolean {
  if (entry instanceof RegExp) return (path) => path.search(entry) >= 0
  const isPrefix = typeof entry === 'string' && entry.startsWith('/') && !entry.includes('*')
  check(isPrefix, name, 'a RegExp, or a path without wildcards such as "/static"', entry)
  const folder = entry.replace(/\/?$/, '/')
  return (path) => `${path}/`.startsWith(folder)
}

export function compileExclude(entries: readonly (string | RegExp)[]): (path: string) => boolean {
  check(Array.isArray(entries), 'exclude', 'a list of paths', entries)
  const matchers = entries.map((entry, index) => compileMatcher(entry, `exclude[${index}]`))
  return (path) => matchers.some((matches) => matches(path)) && !CLIMBS.test(path)
}
