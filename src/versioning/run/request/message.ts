import { isExactNumber } from '../../../body/exact-decimal.js'
import { isEmptyObject, isPlainObject } from '../../../body/plain-data.js'
import { unescaped } from '../../../routes/spelling.js'
import type { GivenContext } from '../../context.js'
import { type Fields, type Path, valueAt } from '../../declare/field-path.js'
import type { Location } from '../../declare/read-operation.js'
import type { Parts } from '../path.js'
import { badInput } from '../run.js'
import { without } from '../value/change-depth.js'
import { type Pair, pairsOf } from './query.js'

/** A request while values are taken from it and put into it. */
export interface Message {
  readonly parts: Parts
  pairs: readonly Pair[]
  body: unknown
}

const isScalar = (value: unknown) =>
  ['string', 'number', 'boolean'].includes(typeof value) || isExactNumber(value)
const isNamed = (pair: Pair, name: string | undefined) => pair.name === name || pair.name === `${name}[]`

export function read(message: Message, place: Location['in'], path: Path): unknown {
  if (place === 'body') return valueAt(message.body, path)
  if (place === 'path') {
    const part = message.parts.get(path[0] as string)
    return part === undefined ? undefined : unescaped(part)
  }
  const pairs = message.pairs.filter((pair) => isNamed(pair, path[0]))
  const isList = pairs.length > 1 || pairs[0]?.name.endsWith('[]')
  return isList ? pairs.map(({ value }) => value) : pairs[0]?.value
}

/** A parent that held nothing else goes too. */
function withoutField(body: unknown, path: Path): unknown {
  const rest = without(body, path)
  const parent = valueAt(rest, path.slice(0, -1))
  const isEmptied = path.length > 1 && isEmptyObject(parent)
  return isEmptied ? withoutField(rest, path.slice(0, -1)) : rest
}

export function remove(message: Message, place: Location['in'], path: Path): void {
  if (place === 'body') message.body = withoutField(message.body, path)
  else if (place === 'path') message.parts.delete(path[0] as string)
  else message.pairs = message.pairs.filter((pair) => !isNamed(pair, path[0]))
}

function withField(holder: unknown, [step, ...rest]: Path, value: unknown, context: GivenContext): unknown {
  if (step === undefined) return value
  if (holder != null && !isPlainObject(holder))
    throw badInput('The body', `has no object to hold [${step}]`, context)
  return { ...(holder as Fields), [step]: withField(valueAt(holder, [step]), rest, value, context) }
}

/** A value is escaped whole, so that it can add no segment and no parameter. */
export function write(
  message: Message,
  to: Location,
  value: unknown,
  subject: string,
  context: GivenContext,
): void {
  const [name = ''] = to.path
  if (to.in === 'body') {
    message.body = withField(message.body, to.path, value, context)
    return
  }
  if (value === null) return
  const items = to.in === 'query' ? [value].flat() : [value]
  if (!items.every((item) => isScalar(item) && !/\p{Cs}/u.test(String(item))))
    throw badInput(subject, 'must be one text or number', context)
  if (to.in === 'query')
    message.pairs = [...message.pairs.filter((pair) => !isNamed(pair, name)), ...pairsOf(name, value)]
  else message.parts.set(name, encodeURIComponent(String(value)))
}
