import { looksLikeId } from '../../ids-and-times.js'
import { isLinkName, isSecretParameter } from '../../names.js'
import { segmentsOf } from '../../read/exchange.js'
import { isParameter, type Paths } from '../calls/paths.js'
import type { TestData } from '../calls/test-data.js'

export interface Link {
  /** Its route and the names of its parameters, such as `/books/{id}?page&sort`. An absolute one starts with `//host`. */
  readonly form: string
  /** The same with each value that stays from run to run. */
  readonly text: string
}

const LOOPBACK = /^(?:localhost|127\.[\d.]+|\[::1?\]|0\.0\.0\.0)$/

/** The URL for each relation of a Link header. */
export function linksByRelation(header: string): Record<string, string> {
  const links = [...header.matchAll(/<([^<>]*)>([^<]*)/g)].flatMap(([, url = '', parameters = '']) => {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))/i.exec(parameters) ?? []
    return (quoted ?? bare ?? '').split(' ').map((relation) => [relation.toLowerCase(), url] as const)
  })
  return Object.fromEntries(links)
}

export const looksLikeUrl = (value: unknown): value is string =>
  typeof value === 'string' && /^(?:https?:\/\/|[/?])\S*$/.test(value)

/** Undefined for a text that is no URL of this API. Tests make up URLs and file paths too. */
export function readLink(
  text: string,
  name: string,
  base: URL,
  paths: Paths,
  data: TestData,
): Link | undefined {
  const url = URL.parse(text, base)
  if (!url) return undefined
  const segments = segmentsOf(url.pathname)
  const isAbsolute = /^(?:http|\/\/)/.test(text)
  const isOwnHost = url.hostname === base.hostname || LOOPBACK.test(url.hostname)
  const isOwnRoute = paths.isRouteWord(segments[0] ?? '') && url.pathname !== '/'
  if (!isOwnRoute && !(isOwnHost && (isAbsolute || isLinkName(name)))) return undefined

  const template = paths.templateOfLink(segments)
  const query = [...url.searchParams]
    .map(([key, value]) => `${key}=${isSecretParameter(key) ? '*' : value}`)
    .sort()
  const names = [...new Set(url.searchParams.keys())].sort()
  const path = segments.map((segment, at) =>
    isParameter(template[at] ?? '') && (looksLikeId(segment) || data.isIssuedId(segment)) ? '*' : segment,
  )
  return {
    form: `${isAbsolute ? '//host' : ''}/${template.join('/')}${names.length > 0 ? '?' : ''}${names.join('&')}`,
    text: `/${path.join('/')}?${query.join('&')}`,
  }
}

/** A link may gain parameters, as an object may gain fields. */
export function isLinkLike(now: string, old: string): boolean {
  const [[path, query = ''], [oldPath, oldQuery]] = [now.split('?'), old.split('?')] as [string[], string[]]
  return path === oldPath && (oldQuery?.split('&') ?? []).every((name) => query.split('&').includes(name))
}
