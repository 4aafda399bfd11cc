import { checkStrings, isRecord, optionError } from '../../options/checks.js'
import type { BodyChanges, ErrorChanges, SchemaChanges } from './changes.js'
import { type Change, Edits } from './edits.js'
import { type Path, readPath } from './field-path.js'
import { KINDS, readConverters, readEdits, readValues } from './read-edits.js'
import { BODY, checkWords, type Reading, type Source } from './source.js'

const SCHEMA_WORDS = [...KINDS, 'holds', 'fieldNames', 'links']
const BODY_WORDS = ['schema', 'wrapped', 'unwrapped', ...SCHEMA_WORDS]

/** The fields that one version has around a body. */
export interface Envelope {
  readonly path: Path
  readonly change: Change
}

/** The changes to a whole body. */
export interface BodyEdits {
  /** For what is inside the envelopes. `schema` is among its `holds`. */
  readonly edits: Edits
  /** The envelope of the newer version, and that of the older one. */
  readonly wrapped: Envelope | undefined
  readonly unwrapped: Envelope | undefined
}

/** `values` and `converted` are for the value itself where they name no field. */
function readValueEdits(changes: SchemaChanges, subject: string, source: Source, edits: Edits): void {
  const { values, converted } = changes
  const has = (section: unknown, test: (entry: unknown) => boolean) =>
    isRecord(section) && Object.values(section).some(test)
  const hasOwnValues = has(values, (entry) => !isRecord(entry))
  const hasOwnFunctions = has(converted, (entry) => typeof entry === 'function')
  const ofFields = { values: hasOwnValues ? {} : values, converted: hasOwnFunctions ? {} : converted }
  readEdits({ ...changes, ...ofFields }, source, edits)
  const named = (word: string) => ({ id: source.id + word, subject })
  if (hasOwnValues) readValues(edits, values, [], named('values'), `${source.option}values`, source)
  if (hasOwnFunctions) readConverters(edits, converted, named('converted'), `${source.option}converted`)
}

/** Reads a named schema into `edits`, which other schemas may hold already. */
export function readSchema(
  name: string,
  given: unknown,
  option: string,
  edits: Edits,
  { reading, oldValue }: Pick<Source, 'reading' | 'oldValue'>,
): void {
  checkWords(given, option, SCHEMA_WORDS, reading)
  const source = { place: BODY, option: `${option}.`, id: `${name}.`, reading, oldValue }
  readValueEdits(given as SchemaChanges, `Type [${name}]`, source, edits)
  if (edits.converted) edits.converted = { ...edits.converted, isForItems: true }
}

type Section = 'request' | 'response' | 'errors'

const SUBJECTS = { request: 'The body', response: 'The response', errors: 'An error' }

function readEnvelope(
  changes: BodyChanges,
  word: 'wrapped' | 'unwrapped',
  section: Section,
  option: string,
): Envelope | undefined {
  const name = changes[word]
  if (name === undefined) return undefined
  const subject = SUBJECTS[section]
  const warning = (newer: number | string) =>
    `${subject} is ${word === 'wrapped' ? '' : 'no longer '}under [${name}] in version ${newer}.`
  return {
    path: readPath(name, `${option}.${word}`),
    change: { id: `${section}.${word}`, rank: 0, subject, warning },
  }
}

/** A function for the whole body takes it over, so a word beside it would never apply. */
function checkFunction({ converted, own, inner, holds }: Edits, section: Section, option: string): void {
  if (!converted) return
  const direction = section === 'request' ? 'request' : 'response'
  if (!converted[direction]) throw optionError(`${option}.converted`, `needs a [${direction}] function here`)
  if (own.length + inner.size + holds.size === 1) return
  throw optionError(
    `${option}.converted`,
    'takes over the whole body, so the words beside it would not apply. Move them to a schema, and call context.convert(schema, value) in the function',
  )
}

export function readBody(given: unknown, section: Section, option: string, reading: Reading): BodyEdits {
  const changes = (typeof given === 'string' ? { schema: given } : given) as BodyChanges
  checkWords(changes, option, BODY_WORDS, reading)
  const { schema, converted } = changes
  const edits = new Edits()
  if (schema !== undefined)
    edits.holds.set(schema, reading.schemaNamed(schema, changes === given ? `${option}.schema` : option))
  const direction = section === 'request' ? 'request' : 'response'
  const functions = typeof converted === 'function' ? { [direction]: converted } : converted
  const source = { place: BODY, option: `${option}.`, id: `${section}.`, reading }
  readValueEdits({ ...changes, converted: functions }, SUBJECTS[section], source, edits)
  checkFunction(edits, section, option)
  return {
    edits,
    wrapped: readEnvelope(changes, 'wrapped', section, option),
    unwrapped: readEnvelope(changes, 'unwrapped', section, option),
  }
}

export interface ErrorBodyEdits extends BodyEdits {
  /** The places that name fields of the request, by their current paths. */
  readonly fieldNames: readonly Path[]
}

/** Reads all of `errors` but its `status`. */
export function readErrorBody(given: unknown, option: string, reading: Reading): ErrorBodyEdits {
  checkWords(given, option, [...BODY_WORDS, 'status'], reading)
  const { fieldNames, status, unconfirmed, ...body } = given as ErrorChanges
  checkStrings(fieldNames ?? [], `${option}.fieldNames`)
  return {
    ...readBody(body, 'errors', option, reading),
    fieldNames: (fieldNames ?? []).map((path) => readPath(path, `${option}.fieldNames`)),
  }
}
