import { functionContext } from '../../versioning/context.js'
import type { Converter } from '../../versioning/declare/field-changes.js'
import { admits } from '../schema/admits.js'
import { partsOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { declare, type Note, type Site, show, spell } from './difference.js'
import type { Field } from './field.js'
import type { Filled } from './fillings.js'
import { currentValueOf } from './mappings.js'
import { openUnions, Side } from './side.js'

/** `10`, `"10"` and `[10]` are the same in a query string. */
const asText = (value: unknown) => (value === undefined ? undefined : [value].flat().map(spell).join())
const asData = (value: unknown) => JSON.stringify(value)
const showDefault = (value: unknown) => (value === undefined ? 'none' : show(value))

/** A default that a schema of both documents has is one change, however many fields have that schema. */
function sharedName(old: Side, now: Side): string | undefined {
  const names = [old, now].flatMap((side) => side.partWith('default') ?? []).map(({ name }) => name)
  return names.every((name) => old.has(name) && now.has(name)) ? names[0] : undefined
}

/** A function that throws, or needs more of a request than its value, gives nothing. */
function gives(convert: Converter, value: unknown, isWanted: (result: unknown) => boolean): boolean {
  try {
    return isWanted(convert(structuredClone(value), functionContext({ version: 0, warn() {} }, {})))
  } catch {
    return false
  }
}

const mayHaveDefault = ({ schemas }: Field) =>
  schemas.some((schema) => schema.default !== undefined || (schema.allOf ?? schema.anyOf ?? schema.oneOf))

/** A value that may be null often has its default in the other branch. */
function defaultOf(side: Side): unknown {
  const own = side.parts.find((part) => part.default !== undefined)
  return (
    (own ?? partsOf(openUnions(side.parts).flat()).find((part) => part.default !== undefined))?.default ??
    undefined
  )
}

/** A declared default covers the change, unless it is another than the old document's. */
function noteFilled(
  comparison: Comparison,
  note: Omit<Note, 'effect'>,
  { filling, change }: Filled,
  isOldDefault: (constant: unknown) => boolean,
): void {
  comparison.used.add(change)
  if (typeof filling === 'function') comparison.note({ ...note, effect: 'covered' })
  else if (isOldDefault(filling))
    comparison.note({ ...note, effect: 'covered', advice: `Send ${show(filling)} to keep what you had.` })
  else {
    const says = `has a declaration that fills in ${show(filling)}, which was not its default`
    comparison.note({ ...note, effect: 'unclear', says })
  }
}

/**
 * Compares what a client gets for leaving a field out of a request. A server applies the default of a parameter,
 * but that of a property is often only a remark.
 */
export function compareDefault(
  comparison: Comparison,
  site: Site,
  key: string,
  old: Field,
  now: Field,
  isParameter: boolean,
): void {
  const filled = comparison.fillingFor(key)
  if (!(filled ?? [old, now].some(mayHaveDefault))) return
  const [before, after] = [new Side(old.schemas), new Side(now.schemas)]
  const [was, is] = [defaultOf(before), defaultOf(after)]
  // Generators call a field with a default required, although the app fills it in.
  if (old.required ? was === undefined : now.required && is === undefined) return
  const edits = [
    ...comparison.editsWithin(key),
    ...after.parts.flatMap((part) => comparison.context.editsOf(part)),
  ]
  const meant = was === undefined ? undefined : currentValueOf(comparison.context, edits, was)
  const text = isParameter || edits.some(({ retyped }) => retyped) ? asText : asData
  const isSame = text(meant) === text(is)
  const at = {
    rule: 'default-changed',
    alias: site.label,
    site: { ...site, label: now.sharedLabel ?? sharedName(before, after) ?? site.label },
    place: now.place,
  }
  const change = `changed its default from ${showDefault(was)} to ${showDefault(is)}`
  if (filled) {
    const says = isSame ? 'has another default' : change
    noteFilled(
      comparison,
      { ...at, says },
      filled,
      (constant) => meant === undefined || text(constant) === text(meant),
    )
    return
  }
  if (isSame) return
  const isConverted = edits.some(({ converted, retyped }) => converted?.request ?? retyped)
  const convert = edits.find(({ converted }) => converted?.request)?.converted?.request
  const isTaken =
    meant !== undefined &&
    [meant, ...(isParameter ? [spell(meant)] : [])].some((value) => admits(now.schemas, value))
  comparison.note({
    ...at,
    effect: isParameter && !isConverted && !old.required ? 'breaking' : 'unclear',
    says: isParameter ? change : `${change}, which matters only if the server applies it`,
    isRefuted:
      convert && was !== undefined
        ? () => gives(convert, isParameter ? asText(was) : was, (result) => text(result) === text(is))
        : undefined,
    advice: isTaken ? `Send ${show(meant)} to keep what you had.` : undefined,
    declaration: isTaken ? declare(site, 'defaults', { request: meant }) : undefined,
    hint: isTaken
      ? undefined
      : 'Say under [defaults] what leaving it out meant, or accept this if it means the same.',
  })
}
