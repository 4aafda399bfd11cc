import { isRecord } from '../options/checks.js'

export type Path = readonly string[]
type Holder = Record<string, unknown>

/** Splits at each dot; `\.` is a dot within a name. */
export function splitPath(path: string): Path {
  return path.split(/(?<!\\)\./).map((step) => step.replaceAll('\\.', '.'))
}

/** Every object at `path`. A list on the way stands for each of its items. */
export function holdersAt(value: unknown, path: Path): Holder[] {
  if (Array.isArray(value)) return value.flatMap((item) => holdersAt(item, path))
  if (!isRecord(value)) return []
  const [step, ...rest] = path
  if (step === undefined) return [value]
  return Object.hasOwn(value, step) ? holdersAt(value[step], rest) : []
}

/** Removes the field, and the objects on the way that held nothing else. Undefined if it is absent. */
export function take(holder: unknown, [step = '', ...rest]: Path): { value: unknown } | undefined {
  if (!isRecord(holder) || !Object.hasOwn(holder, step)) return undefined
  const taken = rest.length === 0 ? { value: holder[step] } : take(holder[step], rest)
  if (taken && (rest.length === 0 || Object.keys(holder[step] as Holder).length === 0)) delete holder[step]
  return taken
}

/** Sets the field, and says whether that replaced something. */
export function put(holder: Holder, [step = '', ...rest]: Path, value: unknown): boolean {
  const exists = Object.hasOwn(holder, step)
  if (rest.length > 0 && exists && isRecord(holder[step])) return put(holder[step], rest, value)
  holder[step] = rest.reduceRight((inner, name) => ({ [name]: inner }), value)
  return exists
}
