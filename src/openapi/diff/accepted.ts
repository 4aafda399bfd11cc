import { readFileSync } from 'node:fs'
import { readMarkedText } from '../../body/text.js'
import { check, isRecord } from '../../options/checks.js'
import { messageOf, quote } from '../../text/quote.js'
import { DocumentNode } from '../document/node.js'
import { OpenApiError, type Place, wholeFile } from '../document/place.js'
import { objectSource, readSource, type Source } from '../document/source.js'
import { fails, fieldsOfPlace, idOf, type OpenApiFinding } from './finding.js'

/** A file of ids, a list of them, or the reason for each. */
export type Accept = string | readonly string[] | Readonly<Record<string, string>>

interface Entry {
  readonly id: string
  readonly reason?: string | undefined
  readonly place: Place
}

// What a proof prints besides the ids of its breaks, so that its output can be saved as it is.
const PASSED_OVER = /^(?:$|#|(?:unclear|unused|covered|allowed)\s|\d+ breaking\b|Not checked:|Compared \d)/
const LINE = /^(?:(?:breaking|invalid|accepted|-)\s+)?([a-z*-]+:\S.*?)(?:\s+#\s*(.*))?$/

function readLines(file: string): Entry[] {
  let text: string
  try {
    text = readMarkedText(readFileSync(file))
  } catch (error) {
    throw new OpenApiError(wholeFile(file), messageOf(error))
  }
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    const place = { file, pointer: '', line: index + 1 }
    const [, id, reason] = LINE.exec(line.trim()) ?? []
    if (PASSED_OVER.test(line.trim()) || (line.startsWith(DETAIL_INDENT) && line.trim().includes(' ')))
      return []
    if (id === undefined)
      throw new OpenApiError(place, `expected an id such as maximum-changed:Book.year, found ${quote(line)}`)
    return [{ id, reason, place }]
  })
}

/** What the text format puts before the details of a finding. */
export const DETAIL_INDENT = ' '.repeat(10)

function readData(source: Source): Entry[] {
  const top = new DocumentNode(source, (place, problem) => {
    throw new OpenApiError(place, problem)
  })
  const reasons = (node: DocumentNode) =>
    node.entries().map(([id, place]) => ({ id, reason: place.text(), place }))
  if (!Array.isArray(top.value)) return reasons(top)
  return top
    .items()
    .flatMap((place) => (isRecord(place.value) ? reasons(place) : { id: place.text() ?? '', place }))
}

export function readAccepted(accept: Accept): Entry[] {
  if (typeof accept === 'string')
    return /\.(?:json|ya?ml)$/i.test(accept) ? readData(readSource(accept)) : readLines(accept)
  check(typeof accept === 'object' && accept !== null, 'accept', 'a file, or a list of ids', accept)
  return readData(objectSource(accept))
}

const spaced = (id: string) => id.replace(/\s+/g, ' ').trim()

// Neither changes that a server cannot start with nor a proof of nothing are ever meant.
const NEVER_MEANT = /^(?:changes-refused|declaration-unconfirmed|nothing-compared):/

const isAcceptable = (finding: OpenApiFinding) =>
  (fails(finding) || finding.verdict === 'unclear') && !NEVER_MEANT.test(finding.id)

/** Whether an id has these pieces in turn, with any text where the stars stood between them. */
function hasPieces(id: string, [first = '', ...pieces]: readonly string[]): boolean {
  const last = pieces.pop() ?? ''
  let end = first.length
  for (const piece of pieces) {
    const start = id.indexOf(piece, end)
    if (start === -1) return false
    end = start + piece.length
  }
  return id.startsWith(first) && id.endsWith(last) && end <= id.length - last.length
}

/** Marks the breaks that are meant, and adds a finding for each entry that matches none. */
export function applyAccepted(
  findings: readonly OpenApiFinding[],
  entries: readonly Entry[],
): OpenApiFinding[] {
  const byId = new Map(entries.map((entry) => [spaced(entry.id), entry]))
  const ids = new Set(findings.map(({ id }) => spaced(id)))
  // An id may have a star of its own, as in `Labels.*`. An entry that spells such an id means only that one.
  const patterns = [...byId]
    .filter(([id]) => id.includes('*') && !ids.has(id))
    .map(([id, entry]) => ({ pieces: id.split('*'), entry }))
  const idle = new Set(byId.values())
  const judged = findings.map((finding): OpenApiFinding => {
    if (!isAcceptable(finding)) return finding
    const id = spaced(finding.id)
    const matches = patterns.filter(({ pieces }) => hasPieces(id, pieces)).map(({ entry }) => entry)
    const former = (finding.formerIds ?? []).flatMap((other) => byId.get(spaced(other)) ?? [])
    const entry = byId.get(id) ?? former[0] ?? matches[0]
    if (!entry) return finding
    for (const used of [entry, ...former, ...matches]) idle.delete(used)
    return {
      ...finding,
      verdict: 'accepted',
      reason: entry.reason,
      declaration: undefined,
      functionsAt: undefined,
      hint: undefined,
    }
  })
  const unused = [...idle].map(({ id, place }): OpenApiFinding => {
    const message = `${id} is accepted, but there is no such break.`
    return {
      id: idOf('accept-unused', id),
      verdict: 'unused',
      subject: id,
      message,
      operations: [],
      ...fieldsOfPlace(place),
    }
  })
  return [...judged, ...unused]
}
