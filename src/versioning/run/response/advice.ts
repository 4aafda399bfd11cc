import { isPlainObject } from '../../../body/plain-data.js'
import { quote } from '../../../text/quote.js'
import type { ConversionContext, ResponseConversion } from '../../conversion.js'
import type { Fields, Path } from '../../declare/field-path.js'
import { type Plan, plansWithin } from '../plan.js'

// A look at an answer's text costs a parse, so it is rationed. An answer that came out unchanged is the likelier
// to have been missed, but a filling alters the wrong object as readily as the right one.
const LOOKS_AT_CHANGED = 20
const LOOKS_AT_UNCHANGED = 500
const MAX_PARSED_LENGTH = 1_000_000

const MAX_DEPTH = 4
/** The keys of a larger object are data, and no place to name in a declaration. */
const MAX_KEYS = 20

const renamedIn = ({ fields, moves }: Plan) => [
  ...[...fields].flatMap(([name, { conflict }]) => (conflict ? name : [])),
  ...moves.map(({ from }) => from[0] as string),
]
const touchedIn = ({ fields }: Plan) =>
  [...fields].flatMap(([name, { change, plan }]) => (change || plan ? name : []))

function parsed(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

const recordsOf = (value: unknown): Fields[] =>
  (Array.isArray(value) ? value.slice(0, 3) : [value]).filter(isPlainObject)

/** The shortest way into a body to an object that has one of the names. It stays out of the fields in `known`. */
function findDeeper(
  body: unknown,
  names: readonly string[],
  known: Plan,
): { path: Path; name: string } | undefined {
  const places: [Path, unknown][] = [[[], body]]
  for (const [path, value] of places) {
    for (const record of recordsOf(value)) {
      const name = path.length > 0 ? names.find((each) => Object.hasOwn(record, each)) : undefined
      if (name !== undefined) return { path, name }
      const entries = Object.entries(record)
      if (path.length === MAX_DEPTH || entries.length > MAX_KEYS) continue
      for (const [key, inner] of entries)
        if (path.length > 0 || !known.fields.has(key)) places.push([[...path, key], inner])
    }
  }
  return undefined
}

function adviceFor({ path, name }: { path: Path; name: string }, { sent }: ConversionContext): string {
  const at = JSON.stringify(path.join('.'))
  return (
    `The changes found nothing in an answer to ${quote(`${sent?.method} ${sent?.path}`)}, but [${name}] stands under ${quote(path.join('.'))} in it, so the old client got the new shape. ` +
    `Declare response: { holds: { ${at}: schema } }, or { wrapped: ${at}, schema } if the envelope is new. ` +
    `With migrateFields, write the path as ${JSON.stringify([...path, name].join('.'))}.`
  )
}

/** Tells the operator of an answer in which a plan found nothing, while one of its names stands deeper. */
export function withEnvelopeAdvice(conversion: ResponseConversion, plan: Plan): ResponseConversion {
  // An envelope may well have an `id` of its own, so a renamed field is the better sign of the right object.
  const signs = renamedIn(plan).length > 0 ? renamedIn(plan) : touchedIn(plan)
  if (signs.length === 0 || plan.entry || plan.changesValue) return conversion
  const names = [...new Set([...signs, ...[...plansWithin(plan)].flatMap(renamedIn)])]
  const keys = names.map((name) => JSON.stringify(name))
  const looksLeft = { changed: LOOKS_AT_CHANGED, unchanged: LOOKS_AT_UNCHANGED }
  const advised = new Set<string>()

  function look(body: unknown, context: ConversionContext): void {
    if (recordsOf(body).some((record) => signs.some((name) => Object.hasOwn(record, name)))) return
    const found = findDeeper(body, names, plan)
    if (!found || advised.has(String(found.path)) || advised.size === MAX_KEYS) return
    advised.add(String(found.path))
    context.advise?.(adviceFor(found, context))
  }

  const { value, json } = conversion
  return {
    ...conversion,
    advises: true,
    value(data, context) {
      const result = value(data, context)
      if (result === data || looksLeft.changed-- > 0) look(data, context)
      return result
    },
    json:
      json &&
      ((text, context) => {
        const result = json(text, context)
        const kind = result === text ? 'unchanged' : 'changed'
        if (result === undefined || looksLeft[kind] <= 0 || text.length > MAX_PARSED_LENGTH) return result
        if (!keys.some((key) => text.includes(key))) return result
        looksLeft[kind]--
        look(parsed(text), context)
        return result
      }),
  }
}
