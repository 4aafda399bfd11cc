import { isPlainObject } from '../../body/plain-data.js'
import { quote } from '../../text/quote.js'
import type { ConversionContext, ResponseConversion } from '../conversion.js'
import type { Fields, Path } from '../declare/field-path.js'
import type { Plan } from './plan.js'

/** Looking costs a parse, so one conversion looks at no more answers than this. */
const MAX_LOOKS = 200
const MAX_DEPTH = 4

/** The names that a plan looks for in the outermost object. */
const namesOf = ({ fields, moves }: Plan) => [
  ...[...fields].flatMap(([name, { change, plan }]) => (change || plan ? name : [])),
  ...moves.map(({ from }) => from[0] as string),
]

function parsed(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

function recordsOf(value: unknown): Fields[] {
  return (Array.isArray(value) ? value.slice(0, 3) : [value]).filter(isPlainObject)
}

/** The shortest way to an object that has one of the names. */
function findNames(body: unknown, names: readonly string[]): { path: Path; name: string } | undefined {
  const places: [Path, unknown][] = [[[], body]]
  for (const [path, value] of places) {
    for (const record of recordsOf(value)) {
      const name = names.find((each) => Object.hasOwn(record, each))
      if (name !== undefined) return { path, name }
      // The keys of a large object are data, and are no place to name in a declaration.
      const entries = Object.entries(record)
      if (path.length < MAX_DEPTH && entries.length <= 20)
        for (const [key, inner] of entries) places.push([[...path, key], inner])
    }
  }
  return undefined
}

/** Tells the operator of an answer in which a plan found nothing, while one of its names stands deeper. */
export function withEnvelopeAdvice(conversion: ResponseConversion, plan: Plan): ResponseConversion {
  const names = namesOf(plan)
  if (names.length === 0 || plan.entry || plan.changesValue) return conversion
  const { value, json } = conversion
  const keys = names.map((name) => JSON.stringify(name))
  // A filling alters every object, whether or not it is the one that was meant.
  const altersAll = plan.fillings.length > 0
  let looks = 0

  function look(body: unknown, context: ConversionContext): void {
    looks++
    const found = findNames(body, names)
    if (!found?.path.length) return
    looks = MAX_LOOKS
    const at = found.path.join('.')
    context.advise?.(
      `The changes found nothing in an answer to ${quote(`${context.sent?.method} ${context.sent?.path}`)}, but [${found.name}] stands under ${quote(at)} in it, so the old client got the new shape. ` +
        `Declare response: { holds: { ${JSON.stringify(at)}: schema } }, or { wrapped: ${JSON.stringify(at)}, schema } if the envelope is new. With migrateFields, write the path as ${JSON.stringify(`${at}.${found.name}`)}.`,
    )
  }
  const isWorthALook = (isSame: boolean, context: ConversionContext) =>
    looks < MAX_LOOKS && (isSame || altersAll) && !!context.advise

  return {
    ...conversion,
    advises: true,
    value(data, context) {
      const result = value(data, context)
      if (isWorthALook(result === data, context)) look(data, context)
      return result
    },
    json:
      json &&
      ((text, context) => {
        const result = json(text, context)
        if (result === undefined || !isWorthALook(result === text, context)) return result
        if (keys.some((key) => text.includes(key))) look(parsed(text), context)
        return result
      }),
  }
}
