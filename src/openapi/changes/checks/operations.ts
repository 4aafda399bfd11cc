import { isSamePath } from '../../../versioning/declare/field-path.js'
import type { OperationEdits } from '../../../versioning/declare/read-operation.js'
import { isErrorStatus, type Operation } from '../../document/model.js'
import { propertiesOf } from '../../schema/parts.js'
import { bodySchemasOf } from '../counterparts.js'
import { type DeclaredName, declaredNames, shapesAt } from '../fields.js'
import { parametersOf, SECTIONS, type Section, spellerOf } from '../parameters.js'
import type { Shapes } from '../shape.js'
import { checkFields } from './fields.js'
import { unknownName } from './unknown-name.js'

type Version = DeclaredName['version']

/** The operations that a declaration is about in one of the two documents. */
export interface OperationSide {
  readonly version: Version
  readonly operations: readonly Operation[]
  /** The names that API keys are sent under. No operation lists them among its parameters. */
  readonly apiKeys: Readonly<Record<Section, readonly string[]>>
}

const isMovedIn =
  ({ moved }: OperationEdits, place: string) =>
  ({ path }: DeclaredName) =>
    moved.some(({ from, to }) => [from, to].some((end) => end.in === place && isSamePath(end.path, path)))

/** A header's name is kept in lower case. Its change has it as the declaration does. */
function asWritten({ path: [name = ''], change }: DeclaredName): string {
  const written = [change?.subject, change?.newSubject].map((subject) => /\[(.*)\]$/.exec(subject ?? '')?.[1])
  return written.includes(name) ? name : (written.find((text) => text?.toLowerCase() === name) ?? name)
}

function namesOf(operation: Operation, section: Section): string[] {
  return parametersOf(operation, section).flatMap((parameter) => {
    const spell = spellerOf(parameter)
    const fields = spell ? [...propertiesOf(parameter.schema ?? []).keys()].map((name) => spell([name])) : []
    return [parameter.name, ...fields]
  })
}

/** Throws for a parameter or a header that none of the operations has. */
export function checkParameters(
  edits: OperationEdits,
  { version, operations, apiKeys }: OperationSide,
): void {
  const [first] = operations
  if (!first || operations.some(({ unresolved }) => unresolved.length > 0)) return
  for (const section of SECTIONS) {
    const fold = (name: string) => (section === 'headers' ? name.toLowerCase() : name)
    const known = [...new Set(operations.flatMap((operation) => namesOf(operation, section)))]
    const allowed = new Set([...known, ...apiKeys[section]].map(fold))
    const declared = declaredNames(edits[section])
      .filter((name) => name.version === version && !isMovedIn(edits, section)(name))
      .map((name) => ({ option: `${section}.${name.word}`, name: asWritten(name) }))
    const moved = edits.moved.flatMap(({ from, to, change }) => {
      const end = version === 'current' ? to : from
      const name = String(end.path[0])
      // A value may be renamed first, and then moved by its new name.
      const isRenamed = version === 'previous' && edits.query.renamed.some((rename) => rename.to[0] === name)
      return end.in === section && !isRenamed ? { option: change.id, name } : []
    })
    const stranger = [...declared, ...moved].find(({ name }) => !allowed.has(fold(name)))
    if (!stranger) continue
    const what = `${section === 'query' ? 'query parameter' : 'header'} of [${first.key}] in the ${version} document`
    throw unknownName(`${edits.option}.${stranger.option}`, stranger.name, what, known)
  }
}

/** Throws for a success that none of the operations has. Few documents list every error. */
export function checkStatuses(
  { statuses, option }: OperationEdits,
  { version, operations }: OperationSide,
): void {
  const [first] = operations
  const has = (operation: Operation, status: number) =>
    [String(status), `${Math.floor(status / 100)}XX`, 'default'].some(
      (key) => operation.responses.has(key) && !isErrorStatus(key, operation),
    )
  for (const status of version === 'current' ? statuses.keys() : statuses.values()) {
    if (!first || status >= 400 || operations.some((operation) => has(operation, status))) continue
    const what = `status of [${first.key}] in the ${version} document`
    throw unknownName(`${option}.status`, String(status), what, [...first.responses.keys()])
  }
}

/** Throws for an envelope or a field that the operation's bodies do not have. */
export function checkBodies(
  edits: OperationEdits,
  now: Operation,
  olds: readonly Operation[],
  shapes: Shapes,
): void {
  const shapesOf = (operations: readonly Operation[], word: 'request' | 'response') =>
    operations.flatMap((operation) => bodySchemasOf(operation)[word]).map((schema) => shapes.of([schema]))
  for (const { to, change } of edits.moved.filter((move) => move.to.in === 'body')) {
    const path = [...(edits.request?.wrapped?.path ?? []), ...to.path]
    shapesAt(shapesOf([now], 'request'), path, (step, known) => {
      throw unknownName(
        `${edits.option}.${change.id}`,
        step,
        `field of the request of [${now.key}] in the current document`,
        known,
      )
    })
  }
  for (const word of ['request', 'response'] as const) {
    const declared = edits[word]
    if (!declared) continue
    const subject = `the ${word} of [${now.key}]`
    const inside = (operations: readonly Operation[], envelope: 'wrapped' | 'unwrapped', version: Version) =>
      shapesAt(shapesOf(operations, word), declared[envelope]?.path ?? [], (step, known) => {
        throw unknownName(
          `${edits.option}.${word}.${envelope}`,
          step,
          `field of ${subject} in the ${version} document`,
          known,
        )
      })
    const [current, previous] = [inside([now], 'wrapped', 'current'), inside(olds, 'unwrapped', 'previous')]
    // One object often declares both bodies, and a request lacks some of the fields of its answer.
    const other = word === 'request' ? 'response' : 'request'
    const withOther = (own: typeof current, operations: readonly Operation[]) =>
      own.length > 0 && edits[other] ? [...own, ...shapesOf(operations, other)] : own
    checkFields({
      edits: declared.edits,
      option: `${edits.option}.${word}`,
      subject,
      current: withOther(current, [now]),
      previous: [() => withOther(previous, olds)],
      isMoved: isMovedIn(edits, 'body'),
    })
  }
}
