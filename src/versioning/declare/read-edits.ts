import { check, checkKeys, checkStrings, checkType, isRecord, optionError } from '../../options/checks.js'
import { type Change, Edits } from './edits.js'
import type { Converters, Filling, NameChanges, Scalar } from './field-changes.js'
import { type Path, readPath, startsWith } from './field-path.js'

export const KINDS = ['removed', 'renamed', 'added', 'values', 'converted'] as const

/** Where the names of a declaration are found. */
export interface Place {
  readonly noun: string
  readonly container: string
  path(text: unknown, option: string): Path
}

export const BODY: Place = { noun: 'Field', container: 'body', path: readPath }

export interface Source {
  readonly place: Place
  /** What comes before a kind in the name of an option, and in the id of a change. */
  readonly option: string
  readonly id: string
  /** The old value that a key of `values` spells, where its type is known. */
  oldValue?(path: Path, key: string): Scalar | undefined
}

const isScalar = (value: unknown): value is Scalar =>
  value === null || ['string', 'number', 'boolean'].includes(typeof value)

export function entriesOf(given: unknown, option: string, expected: string): [string, unknown][] {
  // A section of a YAML file that has been emptied is null.
  check(isRecord(given ?? {}), option, `an object of ${expected}`, given)
  return Object.entries(given ?? {})
}

/** A key is always text. It stands for a number or a boolean where it replaces one. */
function spelled(key: string, like: Scalar | undefined): Scalar {
  if (typeof like === 'number' && String(Number(key)) === key) return Number(key)
  return typeof like === 'boolean' && /^(true|false)$/.test(key) ? key === 'true' : key
}

export function readValues(
  edits: Edits,
  given: unknown,
  path: Path,
  { id, subject }: Pick<Change, 'id' | 'subject'>,
  option: string,
  source: Source,
): void {
  for (const [key, listed] of entriesOf(given, option, 'old and new values')) {
    const current = [listed].flat()
    check(
      current.length > 0 && current.every(isScalar),
      `${option}.${key}`,
      'a value or a list of values',
      listed,
    )
    const warning = (major: number) =>
      `${subject} no longer takes [${key}] in version ${major}. Use [${current[0]}] instead.`
    const known = source.oldValue?.(path, key)
    const old = known === undefined ? spelled(key, current[0]) : known
    edits.values.push({ old, current, change: { id: `${id}.${key}`, rank: 3, subject, warning } })
  }
}

export function readConverters(
  edits: Edits,
  given: unknown,
  named: Pick<Change, 'id' | 'subject'>,
  option: string,
): void {
  checkKeys(given, option, ['request', 'response'])
  const { request, response } = given as Converters
  checkType(request, `${option}.request`, 'function')
  checkType(response, `${option}.response`, 'function')
  if (!request && !response) throw optionError(option, 'needs a [request] or a [response] function')
  const warning = (major: number) => `${named.subject} has another form in version ${major}.`
  edits.converted = { request, response, change: { ...named, rank: 4, warning } }
}

/** Checks a declaration, and hangs each change on the object that it belongs to. */
export function readEdits(changes: NameChanges, source: Source): Edits {
  const { place, option } = source
  const root = new Edits()
  const named = (kind: string, name: string) => ({
    id: `${source.id}${kind}.${name}`,
    subject: `${place.noun} [${name}]`,
  })
  const renames = entriesOf(changes.renamed, `${option}renamed`, 'old and new paths').map(([old, name]) => ({
    old,
    name,
    from: place.path(old, `${option}renamed`),
    to: place.path(name, `${option}renamed.${old}`),
  }))
  function currentPath(old: Path): Path {
    if (old.length === 0) return old
    const rename = renames.find(({ from }) => from.length === old.length && startsWith(old, from))
    return rename?.to ?? [...currentPath(old.slice(0, -1)), ...old.slice(-1)]
  }

  for (const { old, name, from, to } of renames) {
    // The rename belongs to the deepest object that holds both ends, under its old name or its new one.
    let depth = from.length
    let holder: Path
    let rest: Path | undefined
    do {
      const parent = from.slice(0, --depth)
      holder = currentPath(parent)
      const shared = [holder, parent].find((path) => path.length < to.length && startsWith(to, path))
      rest = shared && to.slice(shared.length)
    } while (!rest)
    const change = named('renamed', old)
    const warning = (major: number) =>
      `${change.subject} was renamed in version ${major}. Use [${name}] instead.`
    root.at(holder).renamed.push({
      from: from.slice(depth),
      to: rest,
      change: { ...change, rank: 1, warning },
      conflict: `The ${place.container} has both [${old}] and its new name [${name}]. Send only one of them.`,
    })
  }

  for (const [kind, side] of [
    ['removed', 'response'],
    ['added', 'request'],
  ] as const) {
    const given = changes[kind] ?? {}
    if (!isRecord(given)) checkStrings(given, option + kind)
    const entries = Array.isArray(given) ? given.map((name) => [name, {}]) : Object.entries(given)
    for (const [name, settings] of entries as [string, Record<string, Filling> | null][]) {
      checkKeys(settings ?? {}, `${option}${kind}.${name}`, [side])
      const path = place.path(name, option + kind)
      const change = named(kind, name)
      const isRemoved = kind === 'removed'
      const warning = (major: number) =>
        isRemoved
          ? `${change.subject} was removed in version ${major} and is ignored.`
          : `${change.subject} is new in version ${major}, and was filled in. Send it.`
      root.at(isRemoved ? currentPath(path.slice(0, -1)) : path.slice(0, -1))[kind].push({
        name: path.at(-1) as string,
        filling: settings?.[side],
        change: { ...change, rank: isRemoved ? 0 : 2, warning },
      })
    }
  }

  for (const [name, given] of entriesOf(changes.values, `${option}values`, 'names and their values')) {
    const path = place.path(name, `${option}values`)
    readValues(root.at(path), given, path, named('values', name), `${option}values.${name}`, source)
  }
  for (const [name, given] of entriesOf(
    changes.converted,
    `${option}converted`,
    'names and their functions',
  )) {
    const edits = root.at(place.path(name, `${option}converted`))
    readConverters(edits, given, named('converted', name), `${option}converted.${name}`)
  }
  return root
}
