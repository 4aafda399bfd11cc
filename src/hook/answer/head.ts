import type { Chunk } from '../../body/chunks.js'

// What a translation does to the headers that speak of the body. Held and streamed answers share this.

export type HeaderLookup = (name: string) => string | number | readonly string[] | null | undefined

/** A response after translation. Its headers are changes: undefined removes one. */
export interface Translated {
  readonly status: number
  readonly headers: Readonly<Record<string, string | undefined>>
  readonly body: Chunk
}

/** A header or trailer with one of these names is true only of the bytes that the app wrote. */
export const DIGESTS = ['content-md5', 'content-digest', 'repr-digest', 'digest']
const OF_THE_BYTES = [...DIGESTS, 'content-length', 'content-range', 'accept-ranges']
const OF_THE_BODY = [...OF_THE_BYTES, 'content-type', 'content-encoding', 'content-disposition', 'trailer']
const OF_THE_ANSWER = [...OF_THE_BODY, 'etag', 'last-modified', 'cache-control', 'location']

const removing = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, undefined]))

export const hasNoBody = (status: number) =>
  status < 200 || status === 204 || status === 205 || status === 304

/** For an answer whose status has no body in the client's version. */
export const WITHOUT_BODY = removing([...OF_THE_BODY, 'transfer-encoding'])

export const SERVER_ERROR = {
  status: 500,
  headers: { 'content-type': 'application/problem+json' },
  body: '{"status":500,"title":"Internal Server Error"}',
}

/** For the app's answer in other bytes. */
export function headersForNewBytes(header: HeaderLookup, contentType: string): Translated['headers'] {
  const headers: Record<string, string | undefined> = { 'content-type': contentType }
  for (const name of OF_THE_BYTES) if (header(name)) headers[name] = undefined
  const trailers = header('trailer')?.toString().split(',')
  if (trailers)
    headers.trailer =
      trailers.filter((name) => !DIGESTS.includes(name.trim().toLowerCase())).join() || undefined
  return headers
}

/** Another answer in place of the app's, without the headers that spoke of that. */
export function inPlaceOfAnswer({ status, headers, body }: Translated): Translated {
  return { status, headers: { ...removing(OF_THE_ANSWER), ...headers }, body }
}

/** An answer that the app sent in chunks of unknown length stays in chunks, because only those carry trailers. */
export function takesLength(header: HeaderLookup, wasOnePiece: boolean): boolean {
  if (header('transfer-encoding') || header('trailer')) return false
  return wasOnePiece || Boolean(header('content-length'))
}

/** Whether a 206 holds all of the body, as for `Range: bytes=0-`. */
export function isWholeRange(header: HeaderLookup): boolean {
  const [, last, length] = /^bytes 0-(\d+)\/(\d+)$/i.exec(String(header('content-range'))) ?? []
  return Number(last) + 1 === Number(length)
}
