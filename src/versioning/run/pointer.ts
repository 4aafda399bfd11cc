import { isPlainObject } from '../../body/plain-data.js'
import type { Path } from '../declare/field-path.js'

// RFC 6901 §4.
export const stepsOf = (pointer: string) =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
export const pointerOf = (path: Path) =>
  path.map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('')

export const isPointer = (text: unknown): text is string => typeof text === 'string' && /^(\/|$)/.test(text)

/** A JSON Patch with each `path` and `from` replaced. */
export function mapPointers(patch: readonly unknown[], replace: (pointer: unknown) => unknown): unknown[] {
  return patch.map((operation) => {
    if (!isPlainObject(operation)) return operation
    return {
      ...operation,
      path: replace(operation.path),
      ...('from' in operation && { from: replace(operation.from) }),
    }
  })
}
