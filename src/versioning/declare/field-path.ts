import { check } from '../../options/checks.js'

export type Path = readonly string[]
export type Fields = Record<string, unknown>

/** Splits at each dot; `\.` is a dot within a name. */
export function splitPath(path: string): Path {
  return path.split(/(?<!\\)\./).map((step) => step.replaceAll('\\.', '.'))
}

export function readPath(text: unknown, option: string): Path {
  const path = typeof text === 'string' ? splitPath(text) : ['']
  check(
    !path.includes('') && !path.includes('__proto__'),
    option,
    'a dotted path such as "author.name"',
    text,
  )
  return path
}

export const startsWith = (path: Path, prefix: Path) => prefix.every((step, index) => step === path[index])

export const isSamePath = (a: Path, b: Path) => a.length === b.length && startsWith(a, b)

/** The value at a path, in which a number is the index of an item. */
export function valueAt(holder: unknown, path: Path): unknown {
  let value = holder
  for (const step of path) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, step)) return undefined
    value = (value as Fields)[step]
  }
  return value
}
