import { brotliDecompressSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib'
import YAML from 'yaml'
import { twin } from '../../support/http.js'
import { asSeven, ORIGIN, sign } from './books.js'

/**
 * A call is a request as a client of the current major means it: `{ path, method, headers }`, and a `value`
 * or a `form` to send. `as: 'bytes'` says that the app answers with text or bytes, whose label and format stay.
 * `as: 'value'` says that it answers with a value, although the twin does not label it JSON.
 * `only` lists the clients that make it, and `statusOnly` allows a refusal in other words. `framings`
 * narrows those, and `spell` rewrites the Content-Type.
 */
const draft = (more) => ({ path: '/books', value: { title: 'Emma, 1815 — “new”' }, ...more })
const padded = (bytes) => ({ title: 'Emma', notes: 'n'.repeat(bytes) })

export const CALLS = {
  create: draft(),
  read: { path: '/books/1' },
  head: { path: '/books/1', method: 'HEAD' },
  remove: { path: '/books/1', method: 'DELETE' },
  broken: { path: '/broken' },
  missing: { path: '/missing' },
}
export const UNSIGNED = {
  unsigned: draft({ unsigned: true }),
  'unsigned, in capitals': draft({
    unsigned: true,
    framings: ['length'],
    spell: (type) => `${type.toUpperCase()};Charset="UTF-8"`,
  }),
}
export const INVALID = {
  'wrong type': draft({ value: { title: { a: 1 } } }),
  'no title': draft({ value: {} }),
}
export const OVER_1_KB = { 'over 1 kB': draft({ value: padded(2000), statusOnly: true }) }
const JSON_CLIENTS = ['plain', 'vendor 8', 'vendor 7']
export const OVER_1_MB = {
  'over 1 MB': draft({ value: padded(1.2e6), only: JSON_CLIENTS }),
}
export const FILE_CALLS = {
  'text file': { path: '/note.txt', as: 'bytes' },
  'part of a text file': { path: '/note.txt', as: 'bytes', headers: { range: 'bytes=2-9' } },
  'JSON file': { path: '/book.json', as: 'bytes' },
}
export const PREFLIGHT = {
  preflight: {
    path: '/books',
    method: 'OPTIONS',
    as: 'bytes',
    headers: { 'access-control-request-method': 'POST', 'access-control-request-headers': 'content-type' },
  },
}
export const FORM = {
  form: { path: '/books', form: { type: 'application/x-www-form-urlencoded', text: 'title=a+b' } },
}
const PART = 'Content-Disposition: form-data; name="cover"; filename="a.txt"\r\n\r\nsome bytes'
export const UPLOAD = {
  upload: {
    path: '/covers',
    form: { type: 'multipart/form-data; boundary=b', text: `--b\r\n${PART}\r\n--b--\r\n` },
  },
}

/** One call for each way that a framework has of answering, by whether it sends a value. */
export const sentBy = ({ values, bytes }) =>
  Object.fromEntries([
    ...Object.keys(values).map((way) => [way, { path: `/sent/${way}` }]),
    ...Object.keys(bytes).map((way) => [way, { path: `/sent/${way}`, as: 'bytes' }]),
  ])

// Indented, so that a signature fails on anything but the bytes as sent.
const json = (value) => JSON.stringify(value, null, 1)

export const CLIENTS = {
  plain: { type: 'application/json', major: 8, write: json },
  'vendor 8': { type: twin(8), major: 8, write: json },
  'vendor 7': { type: twin(7), major: 7, write: json },
  yaml: { type: 'application/yaml', major: 8, write: YAML.stringify, isYaml: true },
  'yaml 7': { type: twin(7, 'yaml'), major: 7, write: YAML.stringify, isYaml: true },
}

export const FRAMINGS = {
  length: (body) => ({ body }),
  // The cut falls wherever it falls, also within a character.
  chunked: (body) => ({ chunks: [body.subarray(0, 24), body.subarray(24)] }),
  gzip: (body) => ({ body: gzipSync(body), headers: { 'content-encoding': 'gzip' } }),
}

/** The request that a client sends for a call. */
export function requestOf(call, client, framing = 'length', isRenamed = client.major === 7) {
  const headers = { accept: client.type, 'accept-encoding': 'gzip', origin: ORIGIN, ...call.headers }
  if (!call.value && !call.form) return { method: call.method, headers }
  const value = isRenamed ? asSeven(call.value) : call.value
  const text = call.form?.text.replace('title=', isRenamed ? 'name=' : '$&') ?? client.write(value)
  headers['content-type'] = call.form?.type ?? call.spell?.(client.type) ?? client.type
  // A JSON parser can only be shown YAML as JSON, so a YAML client signs both.
  const signed = client.isYaml && value ? [text, JSON.stringify(value)] : [text]
  const framed = FRAMINGS[framing](Buffer.from(text))
  // Some apps check the compressed bytes, and some the bytes inside.
  if (framing === 'gzip') signed.push(framed.body)
  if (!call.unsigned) headers['x-signature'] = signed.map(sign).join(' ')
  return { method: call.method, ...framed, headers: { ...headers, ...framed.headers } }
}

const INFLATE = { gzip: gunzipSync, deflate: inflateSync, br: brotliDecompressSync }

export function textOf({ bytes, headers }) {
  const inflate = bytes.length > 0 && INFLATE[headers['content-encoding']]
  return String(inflate ? inflate(bytes) : bytes)
}

/** What a client makes of an answer, going by its labels alone. */
export function contentOf(answer) {
  const text = textOf(answer)
  if (text && /^[^;]*[/+]json\b(?!-)/.test(answer.type)) return JSON.parse(text)
  return text && /^[^;]*[/+]yaml/.test(answer.type) ? YAML.parse(text) : text
}
