import type { GivenContext, LinkParts, SentHead } from '../../context.js'
import type { Conversion, HeaderChanges, HeaderReader, LinkConverter } from '../../conversion.js'
import { Edits, mergeEdits } from '../../declare/edits.js'
import { planOfEdits } from '../plan-edits.js'
import { convertPairs, type Pair } from '../request/query.js'
import { responseRun, type Scope } from '../run.js'

// RFC 3986, appendix B. A URL parser would respell what does not change.
const REFERENCE = /^((?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?#]*))?)([^?#]*)(?:\?([^#]*))?(#.*)?$/is

/** RFC 6570: what a client expands into parameters, as in `/books{?page}`. */
const TEMPLATE_END = /\{[?&][^{}]*\}$/

const hostOf = (authority: string) =>
  authority
    .trim()
    .toLowerCase()
    .replace(/^.*@|:(80|443)$/g, '')

/** Behind a proxy, the app may build its links from either name. */
function isOwnHost(authority: string, sent: SentHead | undefined): boolean {
  const hosts = [sent?.host, sent?.header('x-forwarded-host')?.split(',')[0]]
  return hosts.some((host) => host !== undefined && hostOf(host) === hostOf(authority))
}

/**
 * Converts a link to this API, and leaves any other as it is. A relative one starts at `base`, the path that the
 * app was asked for. `convert` sees paths as the app's router does.
 */
export function rewriteLink(
  url: string,
  context: GivenContext,
  convert: (link: LinkParts) => LinkParts,
  base = context.sent?.path,
): string {
  const template = TEMPLATE_END.exec(url)
  if (template) {
    const start = rewriteLink(url.slice(0, template.index), context, convert, base)
    return start + (start.includes('?') ? template[0].replace('{?', '{&') : template[0])
  }
  const { sent, links } = context
  const [, origin = '', scheme, authority, written = '', search = '', fragment = ''] =
    REFERENCE.exec(url) ?? []
  if (scheme !== undefined && (authority === undefined || !/^https?$/i.test(scheme))) return url
  if (authority !== undefined && !isOwnHost(authority, sent)) return url
  const isRelative = authority === undefined && !written.startsWith('/')
  if (isRelative && (base === undefined || written + search === '')) return url

  const absolute = isRelative ? new URL(`./${written}`, `http://a${base}`).pathname : written || '/'
  const path = isRelative && written === '' ? (base as string) : absolute
  const converted = convert({ path: isRelative ? path : (links?.toApp(path) ?? path), search })
  const result = links?.toClient(converted) ?? converted
  // The client resolves a relative link against the path that it sent.
  const stillResolves =
    isRelative &&
    (written === '' ? converted.path === sent?.path : converted.path === path && base === sent?.path)
  const newPath = stillResolves || (!isRelative && result.path === path) ? written : result.path
  if (newPath === written && result.search === search) return url
  // A path that begins with two slashes would name a host.
  const safePath = origin === '' ? newPath.replace(/^[/\\]{2,}/, '/') : newPath
  return `${origin}${safePath}${result.search || newPath === '' ? `?${result.search}` : ''}${fragment}`
}

/** A URL in angle brackets, or a quoted parameter, which may hold such brackets too. */
const LINK_TARGET = /<([^<>]*)>|"(?:[^"\\]|\\.)*"/g

function convertLinkHeaders(header: HeaderReader, convert: (url: string) => string): HeaderChanges {
  const changes: Record<string, string> = {}
  for (const name of ['location', 'content-location', 'link']) {
    const text = header(name)
    if (text === undefined) continue
    const result =
      name === 'link'
        ? text.replace(LINK_TARGET, (whole, url?: string) =>
            url === undefined ? whole : `<${convert(url)}>`,
          )
        : convert(text)
    if (result !== text) changes[name] = result
  }
  return changes
}

/** Passes a link through `context.links`, and does no more. */
export const keepVersion: LinkConverter = (url, context) => rewriteLink(url, context, (link) => link)

/** Adds the conversion of links to that of the other headers. */
export function withLinks(
  others: Conversion['responseHeaders'],
  link: LinkConverter,
): Conversion['responseHeaders'] {
  return (header, status, context) => {
    const changes = others?.(header, status, context)
    const changed: HeaderReader = (name) => (changes && name in changes ? changes[name] : header(name))
    return { ...changes, ...convertLinkHeaders(changed, (url) => link(url, context)) }
  }
}

export type QueryDown = (pairs: readonly Pair[], context: GivenContext) => readonly Pair[]

/** Of a value that was split, only the first comes back up. The others pass as they are, in both directions. */
function withExactValues(edits: Edits): Edits {
  const exact = mergeEdits([edits])
  for (const [at, edit] of edits.values.entries())
    exact.values[at] = { ...edit, current: edit.current.slice(0, 1) }
  return exact
}

/** Takes the query string of a link down, so that it comes back up as the app wrote it. */
export function queryDown(query: Edits, scope?: Scope): QueryDown | undefined {
  // A new parameter, such as a cursor, must reach the app again. It is dropped only where it would be filled in.
  const reversible = new Edits()
  reversible.renamed.push(...query.renamed)
  for (const [name, within] of query.inner) reversible.inner.set(name, withExactValues(within))
  const plan = planOfEdits(reversible, 'response')
  const constants = query.added.filter(
    ({ filling }) => filling !== undefined && typeof filling !== 'object' && typeof filling !== 'function',
  )
  const oneWay = [...query.inner].filter(([, { converted }]) => converted?.request && !converted.response)
  if (!plan && constants.length + oneWay.length === 0) return undefined

  return (pairs, context) => {
    for (const [name, { converted }] of oneWay) {
      if (!pairs.some((pair) => pair.name === name)) continue
      context.advise?.(
        `A link has the query parameter [${name}], which will be converted a second time when an old client follows it. Give [${converted?.change.id}] a [response] function.`,
      )
    }
    const isFilledIn = ({ name, value }: Pair) =>
      constants.some((each) => each.name === name && String(each.filling) === value)
    const kept = pairs.filter((pair) => !isFilledIn(pair))
    return plan ? convertPairs(kept, plan, responseRun(context, scope)) : kept
  }
}
