import { type QueryParameter, type SentQuery, STYLE, type StyledParameter } from '../../query/declaration.js'
import { invalid, readValue, singleValue } from '../../query/value.js'
import { quote } from '../../text/quote.js'
import type { Shape } from '../changes/shape.js'
import type { Parameter } from '../document/model.js'
import { SEPARATORS, splitAtCommas } from '../document/styles.js'
import { enumOf, hasDefault, requiredOf } from '../schema/parts.js'

type Style = NonNullable<StyledParameter[typeof STYLE]>
/** `items` are those of a list with a separator. Without them, each text is an item. */
type Reader = (name: string, texts: readonly string[], items?: readonly string[]) => unknown

const SCALARS = ['boolean', 'integer', 'number', 'string'] as const

const variantsOf = (shapes: readonly Shape[]) => shapes.flatMap(({ variants }) => variants)
const isAnything = ({ types }: Shape) => types.has('string') && types.has('object')
const isScalar = ({ types }: Shape) => SCALARS.some((type) => types.has(type))

/** The rule that takes a single value of any of these shapes. */
function scalarRule(shapes: readonly Shape[]): QueryParameter {
  const scalars = variantsOf(shapes).filter(isScalar)
  if (scalars.length === 0 || scalars.some(isAnything)) return {}
  const type = SCALARS.filter((name) => scalars.some(({ types }) => types.has(name)))
  const enums = scalars.map(
    ({ parts, types }) =>
      enumOf(parts) ??
      (SCALARS.every((name) => types.has(name) === (name === 'boolean')) ? [true, false] : undefined),
  )
  const options = enums.includes(undefined)
    ? undefined
    : [
        ...new Set(
          enums
            .flat()
            .filter((value) => value !== null)
            .map(String),
        ),
      ]
  return { type, options }
}

/** Reads a value or a list. */
function readerOf(shapes: readonly Shape[]): Reader {
  const variants = variantsOf(shapes)
  const lists = variants.filter(({ types }) => types.has('array'))
  const single = scalarRule(shapes)
  if (lists.length === 0) return (name, texts) => readValue(name, single, texts)
  const item = scalarRule(lists.map((list) => list.item()))
  const mayBeSingle = variants.some(isScalar)
  return (name, texts, items = texts) => {
    if (mayBeSingle && texts.length === 1 && (items.length <= 1 || variants.some(isAnything))) {
      try {
        return readValue(name, single, texts)
      } catch {
        // It may still be a list of one.
      }
    }
    return items.map((text) => readValue(name, item, [text]))
  }
}

/** Whether an item of these lists can have a comma in it. */
function mayHoldComma(lists: readonly Shape[]): boolean {
  const { type = 'string', options } = scalarRule(lists.map((list) => list.item()))
  return options ? options.some((option) => option.includes(',')) : type.includes('string')
}

/** Reads an object from the names and values of its fields. */
function objectReader(objects: readonly Shape[], spell: (field: string) => string) {
  const names = [...new Set(objects.flatMap(({ properties }) => [...properties.keys()]))]
  const readers = new Map(
    names.map((name) => [
      name,
      readerOf(objects.filter(({ properties }) => properties.has(name)).map((shape) => shape.field(name))),
    ]),
  )
  const entries = objects.flatMap((shape) => shape.entries.map((entry) => entry.shape))
  // A query string is strict, so an object with fields takes others only where it says so.
  const isOpen = names.length === 0 || entries.length > 0
  const other: Reader =
    entries.length > 0 ? readerOf(entries) : (_, texts) => (texts.length > 1 ? [...texts] : texts[0])
  const isNeeded = (object: Shape, name: string) =>
    requiredOf(object.parts).has(name) && !hasDefault(object.properties.get(name) ?? [])
  const required = names.filter((name) => objects.every((object) => isNeeded(object, name)))
  return {
    has: (field: string) => isOpen || readers.has(field),
    read(fields: readonly (readonly [string, readonly string[]])[]): unknown {
      if (fields.length === 0) return undefined
      const value: Record<string, unknown> = Object.create(null)
      for (const [field, texts] of fields) value[field] = (readers.get(field) ?? other)(spell(field), texts)
      for (const name of required)
        if (!fields.some(([field]) => field.split('[')[0] === name))
          readValue(spell(name), { required: true }, [])
      return value
    },
  }
}

/** `filter[year]=1815`. What nests deeper keeps the rest of its name, as `author[name]`. */
function deepStyle(name: string, objects: readonly Shape[], plain: Reader | undefined): Style {
  const object = objects.length > 0 ? objectReader(objects, (field) => `${name}[${field}]`) : undefined
  const fieldOf = (key: string) =>
    key.startsWith(`${name}[`) && key.includes(']') ? key.slice(name.length + 1).replace(']', '') : undefined
  const isPart = (key: string) => {
    const field = fieldOf(key)
    return field !== undefined && (object?.has(field.split('[')[0] as string) ?? true)
  }
  return {
    owns: (key) => isPart(key) || (key === name && plain !== undefined),
    read(sent) {
      const parts = [...sent].filter(([key]) => isPart(key))
      if (object && parts.length > 0)
        return object.read(parts.map(([key, texts]) => [fieldOf(key) as string, texts]))
      const texts = [...(sent.get(name) ?? []), ...parts.flatMap(([, values]) => values)]
      return texts.length > 0 ? plain?.(name, texts) : undefined
    },
  }
}

/** `year=1815&author=Austen` */
function explodedStyle(
  name: string,
  objects: readonly Shape[],
  plain: Reader | undefined,
  isTaken: (key: string) => boolean,
): Style {
  const object = objectReader(objects, (field) => field)
  const isPart = (key: string) => object.has(key) && !isTaken(key)
  return {
    owns: (key) => isPart(key) || (key === name && plain !== undefined),
    read: (sent) =>
      plain && sent.has(name)
        ? plain(name, sent.get(name) ?? [])
        : object.read([...sent].filter(([key]) => isPart(key))),
  }
}

/** `filter=year,1815,author,Austen` */
function pairsReader(objects: readonly Shape[]): Reader {
  const object = objectReader(objects, (field) => field)
  return (name, texts, all = []) => {
    const text = singleValue(name, texts) as string
    const sent = all.slice(0, all.length / texts.length)
    // A client that escapes every comma leaves one item, which no object has.
    const items = sent.length === 1 ? text.split(',') : sent
    const fields = items.flatMap((field, index) =>
      index % 2 === 0 ? [[field, items.slice(index + 1, index + 2)] as const] : [],
    )
    if (items.length % 2 === 0 && fields.every(([field]) => object.has(field)))
      return object.read(fields) ?? {}
    throw invalid(name, `cannot be ${quote(text)}. Send the names of its fields and their values in turn`)
  }
}

/** How a parameter with one of these shapes is read. `isTaken` knows the names of the other parameters. */
export function readingOf(
  parameter: Parameter,
  shapes: readonly Shape[],
  isTaken: (key: string) => boolean,
): StyledParameter {
  const { name, style, explode, allowEmptyValue } = parameter
  if (parameter.mediaType) return {}
  const variants = variantsOf(shapes)
  const objects = variants.filter(
    (shape) => shape.types.has('object') && (style === 'deepObject' || !isAnything(shape)),
  )
  const hasList = variants.some(({ types }) => types.has('array'))
  if (objects.length === 0 && !hasList && !allowEmptyValue) return scalarRule(shapes)

  const separator = explode ? undefined : (SEPARATORS[style] ?? ',')
  const plain = hasList || variants.some(isScalar) ? readerOf(shapes) : undefined
  if (style === 'deepObject') return { [STYLE]: deepStyle(name, objects, plain) }
  if (objects.length > 0 && !separator) return { [STYLE]: explodedStyle(name, objects, plain, isTaken) }
  const reader = plain ?? pairsReader(objects)
  const isFlag = variants.some(({ types }) => types.has('boolean'))
  // Many clients escape the commas between items too, which is harmless where no item can have one.
  const keepsEscaped =
    separator === ',' && (!hasList || mayHoldComma(variants.filter(({ types }) => types.has('array'))))
  function itemsOf(sent: SentQuery, texts: readonly string[]): readonly string[] {
    if (keepsEscaped) return splitAtCommas(sent.search, name)
    return separator ? texts.flatMap((text) => (text === '' ? [] : text.split(separator))) : texts
  }
  function read(sent: SentQuery): unknown {
    const texts = sent.get(name)
    if (!texts) return undefined
    return allowEmptyValue && !isFlag && texts.join('') === ''
      ? ''
      : reader(name, texts, itemsOf(sent, texts))
  }
  return { [STYLE]: { owns: (key) => key === name, read } }
}
