import { list } from '../../text/quote.js'
import type { Change } from '../../versioning/declare/edits.js'
import type { ErrorEdits } from '../../versioning/declare/read-changes.js'
import type { OperationEdits, Statuses } from '../../versioning/declare/read-operation.js'
import type { Route } from '../../versioning/declare/route.js'
import { changesIn, changesInBody, type Declared } from './declared.js'
import type { OpenApiFinding } from './finding.js'
import type { OperationPair } from './operation-pair.js'
import { ANY_OPERATION, statusChangeId } from './response-keys.js'
import { hasUndescribed } from './undescribed.js'

/** One declaration, and its keys in the step's changes. A status has no `Change`, and goes by a name. */
interface Entry {
  readonly change: Change | string
  readonly keys: readonly string[]
  /** Its line in the guide, for a declaration that the documents can neither bear out nor refute. */
  readonly line?: string | undefined
  readonly pairs?: readonly OperationPair[]
}

const isGeneralRoute = (route: Route | undefined) =>
  route && (route.method === undefined || route.pattern.isPrefix)

const changedStatuses = (statuses: Statuses) => [...statuses].filter(([now, old]) => now !== old)

// No document has to state a default, a link, or what a text names.
const isInvisible = ({ id }: Change) => /\.(?:defaults|links|fieldNames)\./.test(id)

function schemaEntries({ edits }: Declared): Entry[] {
  return [...edits.schemas].flatMap(([name, schema]) =>
    changesIn(schema)
      .filter((change) => !isInvisible(change))
      .map((change) => ({ change, keys: ['schemas', name, ...change.id.slice(name.length + 1).split('.')] })),
  )
}

function operationEntries(operation: OperationEdits, all: readonly OperationPair[], next: string): Entry[] {
  const keysOf = (id: string) => ['operations', operation.key, ...id.split('.')]
  const bodyEntries = (['request', 'response'] as const).flatMap((section) => {
    const body = operation[section]
    const pairs = body ? all.filter((pair) => pair.edits?.[section] === body) : []
    const isUndescribed = pairs.some((pair) => hasUndescribed(pair, section))
    return changesInBody(body).map((change) => {
      const line = isUndescribed || isInvisible(change) ? change.warning(next) : undefined
      return { change, keys: keysOf(change.id), line, pairs }
    })
  })
  const others = [
    ...[operation.query, operation.headers].flatMap(changesIn),
    ...operation.moved.map(({ change }) => change),
  ]
  return [
    ...bodyEntries,
    ...others.filter((change) => !isInvisible(change)).map((change) => ({ change, keys: keysOf(change.id) })),
    ...changedStatuses(operation.statuses).map(([now, old]) => ({
      change: statusChangeId(isGeneralRoute(operation.route) ? ANY_OPERATION : operation.key, old, now),
      keys: keysOf(`status.${old}`),
    })),
  ]
}

/** `errors` is for every error of the app, whether or not a document lists it. */
function errorEntries(errors: ErrorEdits, pairs: readonly OperationPair[], next: string): Entry[] {
  const entries = [
    ...changesInBody(errors).map((change) => ({
      change,
      keys: change.id.split('.'),
      line: change.warning(next),
    })),
    ...changedStatuses(errors.statuses).map(([now, old]) => ({
      change: statusChangeId('errors', old, now),
      keys: ['errors', 'status', String(old)],
      line: `An error that had the status ${old} has ${now} in version ${next}.`,
    })),
  ]
  const places = list(errors.fieldNames.map((path) => path.join('.')))
  const line = `Errors name fields by their names in version ${next}, in ${places}.`
  const names =
    errors.fieldNames.length > 0
      ? [{ change: 'errors.fieldNames', keys: ['errors', 'fieldNames'], line }]
      : []
  return [...entries, ...names].map((entry) => ({ ...entry, pairs }))
}

/** The keys that an option's name spells, such as `changes.7.schemas.Book`. A version or a key may have dots in it. */
function keysOfOption({ edits }: Declared, option: string): string[] {
  const entries = [
    ...[...edits.schemas.keys()].map((name) => ['schemas', name]),
    ...edits.operations.map(({ key }) => ['operations', key]),
  ]
  const rest = option.slice(edits.option.length + 1)
  const entry = entries.filter((keys) => `${rest}.`.startsWith(`${keys.join('.')}.`)).at(-1) ?? []
  return [...entry, ...rest.slice(entry.join('.').length).split('.')].filter((key) => key !== '')
}

/** What is wrong with the declarations themselves, and the lines of those that no comparison has spoken of. */
export function judgeDeclarations(
  declared: Declared,
  used: ReadonlySet<unknown>,
  pairs: readonly OperationPair[],
): OpenApiFinding[] {
  const { edits, fault, step } = declared
  const served = pairs.filter(({ isReversed }) => !isReversed)
  const next = step.next ?? step.now.version ?? 'the next one'
  const entries = [
    ...schemaEntries(declared),
    ...edits.operations.flatMap((operation) => operationEntries(operation, served, next)),
    ...(edits.errors ? errorEntries(edits.errors, served, next) : []),
  ]
  const unused = (keys: readonly string[]) =>
    declared.finding(
      'declaration-unused',
      keys,
      'invalid',
      'is declared, but matches no difference between the documents.',
    )
  // The values that one old value is split into are one line of a declaration.
  const unmatched = new Map(
    entries.filter(({ change }) => !used.has(change)).map((entry) => [entry.keys.join('.'), entry]),
  )
  const findings = [...unmatched.values()].map(({ keys, line, pairs: reached = [] }) => {
    if (line === undefined) return unused(keys)
    const finding = declared.finding('declared', keys, 'covered', '')
    const subject = keys[0] === 'errors' ? 'errors' : `${keys[1]} ${keys[2]}`
    return {
      ...finding,
      subject,
      message: `${subject}: ${line}`,
      operations: [...new Set(reached.map(({ label }) => label))],
    }
  })
  const moves = served.filter(({ isMoved }) => isMoved)
  // A step that cannot be compiled moves nothing.
  for (const { key, was, route } of fault === undefined ? edits.operations : [])
    if (
      was.length > 0 &&
      moves.filter((pair) => pair.edits?.was === was || isGeneralRoute(route)).length < was.length
    )
      findings.push(unused(['operations', key, 'was']))
  for (const option of edits.unconfirmed) {
    const says = 'is a guess. Check it, and then delete its [unconfirmed: true].'
    findings.push(
      declared.finding('declaration-unconfirmed', keysOfOption(declared, option), 'invalid', says),
    )
  }
  if (fault === undefined) return findings
  const keys = keysOfOption(declared, /^\[(changes\..*?)\] /.exec(fault)?.[1] ?? '')
  return [
    ...findings,
    declared.finding('changes-refused', keys, 'invalid', `would keep the server from starting: ${fault}`),
  ]
}
