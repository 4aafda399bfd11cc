import type { Edits } from '../../versioning/declare/edits.js'
import type { Scalar } from '../../versioning/declare/field-changes.js'
import { enumOf, typesOf } from '../schema/parts.js'
import { oldPathOf, shapesAt, withPaths } from './fields.js'
import type { Shape } from './shape.js'

/** A key of `values` is text. The older document knows whether the value was. */
function typed(key: string, shapes: readonly Shape[]): Scalar | undefined {
  const listed = shapes.flatMap(({ parts }) => enumOf(parts) ?? []).find((value) => String(value) === key)
  if (listed !== undefined) return listed as Scalar
  const types = new Set(shapes.flatMap(({ parts }) => [...typesOf(parts)]))
  if (types.has('string')) return types.has('object') ? undefined : key
  if (types.has('boolean') && /^(true|false)$/.test(key)) return key === 'true'
  return types.has('integer') && String(Number(key)) === key ? Number(key) : undefined
}

/** Completes each `values` of a declaration from the shapes that the older document has for it. */
export function completeValues(root: Edits, oldShapes: () => readonly Shape[]): void {
  for (const { edits, path } of withPaths(root)) {
    if (edits.values.length === 0) continue
    const shapes = shapesAt(oldShapes(), oldPathOf(root, path))
    const values = edits.values.map((edit) => {
      const old = typed(String(edit.old), shapes)
      return old === undefined ? edit : { ...edit, old }
    })
    // A value that an old one was merged into, and that the older version has too, stays itself in a response.
    const known = shapes.flatMap(({ parts }) => enumOf(parts) ?? [])
    const survives = (value: Scalar) => known.includes(value) && !values.some(({ old }) => old === value)
    const kept = values.flatMap((edit) =>
      edit.current.filter(survives).map((value) => ({ ...edit, old: value, current: [value] })),
    )
    edits.values.splice(0, Infinity, ...kept, ...values)
  }
}
