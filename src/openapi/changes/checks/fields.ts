import { optionError } from '../../../options/checks.js'
import type { Edits } from '../../../versioning/declare/edits.js'
import { enumOf } from '../../schema/parts.js'
import { type DeclaredName, declaredNames, shapesAt, withPaths } from '../fields.js'
import type { Shape } from '../shape.js'
import { unknownName } from './unknown-name.js'

/** Some changes to fields, and what the documents have for them. */
export interface FieldCheck {
  readonly edits: Edits
  /** Such as `changes.7.schemas.Book`, and `[Book]`. */
  readonly option: string
  readonly subject: string
  readonly current: readonly Shape[]
  /** The shapes in the older document, the likeliest first. A name that any of these has is right. */
  readonly previous: readonly (() => readonly Shape[])[]
  /** Whether a name is exempt, because its value moves to or from another part of the request. */
  isMoved?(name: DeclaredName): boolean
}

function faultOf(
  shapes: readonly Shape[],
  { word, version, path }: DeclaredName,
  check: FieldCheck,
): TypeError | undefined {
  let fault: TypeError | undefined
  shapesAt(shapes, path, (step, known) => {
    fault ??= unknownName(
      `${check.option}.${word}`,
      step,
      `field of ${check.subject} in the ${version} document`,
      known,
    )
  })
  return fault
}

function checkValues({ edits: root, option, subject, current }: FieldCheck): void {
  for (const { edits, path } of withPaths(root)) {
    if (edits.values.length === 0) continue
    const shapes = shapesAt(current, path).filter(({ types }) => [...types].some((type) => type !== 'null'))
    if (path.length === 0 && shapes.length > 0 && shapes.every(({ properties }) => properties.size > 0))
      throw optionError(`${option}.values`, 'must name a field first, as in { status: { old: "new" } }')
    const enums = shapes.map(({ parts }) => enumOf(parts))
    if (enums.length === 0 || enums.includes(undefined)) continue
    const known = enums.flat()
    const stranger = edits.values
      .flatMap((edit) => edit.current)
      .find((value) => value !== null && !known.includes(value))
    if (stranger === undefined) continue
    const what = `value of ${path.length > 0 ? 'that field of ' : ''}${subject} in the current document`
    throw unknownName([option, 'values', ...path].join('.'), String(stranger), what, known.map(String))
  }
}

/** Throws for a field or a value that its document does not have. */
export function checkFields(check: FieldCheck): void {
  const names = declaredNames(check.edits).filter((name) => !check.isMoved?.(name))
  for (const name of names.filter(({ version }) => version === 'current')) {
    const fault = faultOf(check.current, name, check)
    if (fault) throw fault
  }
  checkValues(check)
  for (const name of names.filter(({ version }) => version === 'previous')) {
    let fault: TypeError | undefined
    const isKnown = check.previous.some((find) => {
      const shapes = find()
      const own = faultOf(shapes, name, check)
      fault ??= own
      return shapes.length > 0 && !own
    })
    if (fault && !isKnown) throw fault
  }
}
