import { isIdName, isSecretParameter, nameTest } from '../../names.js'
import type { Exchange } from '../../read/exchange.js'
import { plainTypeOf } from '../calls/calls.js'
import { linksByRelation } from './links.js'

// The connection, a proxy, a browser or the negotiation itself sets these, and no client's code depends on them.
// A converted answer has no ranges, and loses the digests of the app's bytes.
const isTransportHeader = nameTest(
  /^(?:connection|keep alive|transfer encoding|trailer|content (?:length|encoding|type|md5)|accept ranges|(?:content |repr )?digest|date|age|via|server(?: timing)?|vary|alt svc|x powered by|status|warning|deprecation|sunset|nel|report to)$|^(?:cf|x amz cf|x amzn|x cache|x served by|x vercel|x firefox|proxy)\b/,
)

/** It must stay, but its value may differ. */
export const isPassingHeader = nameTest(/^(?:etag|retry after|x runtime|expires)$|rate ?limit|digest$|^trace/)

const isListHeader = nameTest(
  /^(?:allow|accept (?:patch|post)|access control (?:expose headers|allow (?:headers|methods)))$/,
)

/** Each member as a field, so that a list may grow. */
function membersOf(list: string): Record<string, true> {
  const members = list.split(',').map((member) => plainTypeOf(member.replace(/;.*/, '')).trim().toLowerCase())
  return Object.fromEntries(
    members.filter((member) => !isTransportHeader(member)).map((member) => [member, true]),
  )
}

/** An answer's headers as data, to be compared as a body is. */
export function headersOf({ response }: Exchange): Record<string, unknown> {
  const read = (name: string, text: string) => {
    if (name === 'link') return linksByRelation(text)
    if (isListHeader(name)) return membersOf(text)
    const isOpaque = isIdName(name) || isSecretParameter(name) || name === 'etag'
    return !isOpaque && /^\d{1,15}(?:\.\d+)?$/.test(text) ? Number(text) : text
  }
  const chosen = [...response.headers].filter(([name]) => !isTransportHeader(name))
  return Object.fromEntries(chosen.map(([name, text]) => [name, read(name, text)]))
}
