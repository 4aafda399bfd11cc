import { join } from 'node:path'
import { compareRecordings } from '../../src/recording/compare/compare.js'
import { folderOf } from '../support/files.js'

const pairs = (headers) => Object.entries(headers).map(([name, value]) => ({ name, value: String(value) }))
const textOf = (body) => (typeof body === 'string' ? body : JSON.stringify(body))

/** An entry of a HAR file. `line` is a method and a path. */
export function call(line, body, { status = 200, type = 'application/json', headers = {}, ...more } = {}) {
  const {
    sent,
    sentHeaders = {},
    at = '2026-01-01T12:00:00Z',
    origin = 'http://127.0.0.1:3000',
    pattern,
  } = more
  const [method, path] = line.split(' ')
  return {
    _pattern: pattern,
    startedDateTime: at,
    request: {
      method,
      url: origin + path,
      headers: pairs(sentHeaders),
      postData: sent && { mimeType: 'application/json', text: textOf(sent) },
    },
    response: {
      status,
      headers: pairs(body === undefined ? headers : { 'Content-Type': type, ...headers }),
      content:
        body === undefined ? { size: 0, mimeType: 'x-unknown' } : { mimeType: type, text: textOf(body) },
    },
  }
}

export const harOf = (entries) => ({ log: { version: '1.2', entries: [entries].flat() } })

export function compare(old, now, noise, accept) {
  const folder = folderOf({ 'old.har': harOf(old), 'now.har': harOf(now), 'noise.har': harOf(noise ?? []) })
  const at = (name) => join(folder, `${name}.har`)
  return compareRecordings(at('old'), at('now'), { noise: noise && at('noise'), accept })
}

/** What needs attention, as the text format heads it. */
export const headsOf = ({ findings }) =>
  findings.filter(({ verdict }) => verdict !== 'allowed').map(({ verdict, id }) => `${verdict} ${id}`)

export const heads = (...runs) => headsOf(compare(...runs))
