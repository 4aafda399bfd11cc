import { check, optionError } from '../../options/checks.js'
import type { OperationChanges, ParameterChanges } from './changes.js'
import type { Change, Edits } from './edits.js'
import { type Path, readPath } from './field-path.js'
import { type BodyEdits, readBody } from './read-body.js'
import { KINDS, readEdits } from './read-edits.js'
import { isRouteKey, type Route, readRoute } from './route.js'
import { checkWords, entriesOf, HEADERS, type Place, QUERY, type Reading } from './source.js'

export interface ParameterEdits {
  readonly query: Edits
  readonly headers: Edits
}

/** Where a value stands in a request. Only in the body has its path more than one step. */
export interface Location {
  readonly in: 'path' | 'query' | 'body'
  readonly path: Path
  /** Such as `Query parameter [by]`. */
  readonly subject: string
}

export interface MovedValue {
  readonly from: Location
  readonly to: Location
  readonly change: Change
}

/** The old status for each current one. */
export type Statuses = ReadonlyMap<number, number>

/** The checked form of one entry of `operations`. */
export interface OperationEdits extends ParameterEdits {
  /** Its key, as it was written, and the name of its option. */
  readonly key: string
  readonly option: string
  /** Undefined where the key is an `operationId`. */
  readonly route: Route | undefined
  readonly was: readonly Route[]
  readonly moved: readonly MovedValue[]
  readonly request: BodyEdits | undefined
  readonly response: BodyEdits | undefined
  readonly statuses: Statuses
}

/** `option` is what comes before `query` and `headers` in an error. */
export function readParameterEdits(
  changes: Pick<OperationChanges, 'query' | 'headers'>,
  option: string,
  reading?: Reading,
): ParameterEdits {
  function editsOf(word: 'query' | 'headers', place: Place) {
    const given: ParameterChanges = changes[word] ?? {}
    checkWords(given, option + word, reading ? [...KINDS, 'fieldNames'] : KINDS, reading)
    return readEdits(given, { place, option: `${option}${word}.`, id: `${word}.`, reading })
  }
  return { query: editsOf('query', QUERY), headers: editsOf('headers', HEADERS) }
}

export function readStatuses(given: unknown, option: string): Statuses {
  const statuses = new Map<number, number>()
  for (const [old, listed] of entriesOf(given, option, 'old and new statuses')) {
    for (const status of [old, listed].flat())
      check(/^[2-5]\d\d$/.test(String(status)), `${option}.${old}`, 'a status from 200 to 599', status)
    for (const status of [listed].flat().map(Number))
      if (!statuses.has(status)) statuses.set(status, Number(old))
  }
  return statuses
}

const NOUNS = { path: 'Path parameter', query: 'Query parameter', body: 'Field' }

function readLocation(text: unknown, option: string): Location {
  const [, place, name = ''] = (typeof text === 'string' && /^(path|query|body)\.(.+)$/.exec(text)) || []
  check(
    place !== undefined,
    option,
    'a place and a name, such as "path.id", "query.by" or "body.reader"',
    text,
  )
  const where = place as Location['in']
  return {
    in: where,
    path: where === 'body' ? readPath(name, option) : [name],
    subject: `${NOUNS[where]} [${name}]`,
  }
}

function readMoved(given: unknown, option: string): MovedValue[] {
  const targets = new Map<unknown, string>()
  return entriesOf(given, option, 'old and new places').map(([old, place]) => {
    const from = readLocation(old, option)
    const to = readLocation(place, `${option}.${old}`)
    const rival = targets.get(place)
    if (rival)
      throw optionError(
        `${option}.${old}`,
        `leads to [${place}], as [${rival}] does. Give each its own place`,
      )
    targets.set(place, old)
    const warning = (newer: number | string) =>
      `${from.subject} has moved in version ${newer}. Send it as [${to.path.join('.')}] in the ${to.in}.`
    return {
      from,
      to,
      change: { id: `moved.${old}`, rank: 5, subject: from.subject, newSubject: to.subject, warning },
    }
  })
}

const WORDS = ['was', 'moved', 'query', 'headers', 'request', 'response', 'status']

export function readOperation(key: string, given: unknown, option: string, reading: Reading): OperationEdits {
  checkWords(given, option, WORDS, reading)
  const changes = given as OperationChanges
  const bodyOf = (word: 'request' | 'response') =>
    changes[word] == null ? undefined : readBody(changes[word], word, `${option}.${word}`, reading)
  return {
    key,
    option,
    route: isRouteKey(key) ? readRoute(key, option) : undefined,
    was: [changes.was ?? []].flat().map((route) => readRoute(route, `${option}.was`)),
    moved: readMoved(changes.moved, `${option}.moved`),
    ...readParameterEdits(changes, `${option}.`, reading),
    request: bodyOf('request'),
    response: bodyOf('response'),
    statuses: readStatuses(changes.status, `${option}.status`),
  }
}
