export function pathOf(url: string): string {
  const end = url.indexOf('?')
  const target = end < 0 ? url : url.slice(0, end)
  if (target[0] === '/' && !target.includes('#')) return target
  // RFC 9112 §3.2.2: a target may be absolute. Routers also drop a fragment that a client wrongly sends.
  return target.replace(/^[a-z][\w+.-]*:\/\/[^/#]*|#.*/gi, '') || '/'
}

export function searchOf(url: string): string {
  const start = url.indexOf('?')
  if (start < 0) return ''
  const end = url.indexOf('#')
  return url.slice(start + 1, end < 0 ? undefined : end)
}

export function withSearch(url: string, search: string): string {
  return url.replace(/[?#].*/s, '') + (search && `?${search}`)
}

export function withPath(url: string, path: string): string {
  return url.replace(/^([a-z][\w+.-]*:\/\/[^/?#]*)?[^?#]*/i, (_, origin = '') => origin + path)
}
