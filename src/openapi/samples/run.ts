import { isPromise } from '../../body/maybe-promise.js'
import { excerpt, messageOf } from '../../text/quote.js'
import { Dependents } from '../changes/dependents.js'
import { show } from '../compare/difference.js'
import { idOfDifference } from '../diff/collect.js'
import type { DocumentDiff } from '../diff/diff.js'
import { fieldsOfPlace, idOf, type OpenApiFinding } from '../diff/finding.js'
import type { Place } from '../document/place.js'
import type { Validators } from './ajv.js'
import { FunctionMonitor } from './function-monitor.js'
import { Sampler } from './generate.js'
import { KnownBreaks } from './known-breaks.js'
import { distinctMessages, type MessageGroup } from './message-groups.js'
import type { Message } from './messages.js'
import { Random } from './random.js'
import { retypedValues } from './retyped-values.js'
import { shrink } from './shrink.js'
import type { Validator } from './validator.js'

interface Failure {
  /** The same for every sample that fails in this way. */
  readonly cause: string
  readonly says: string
  readonly place: Place
}

const TRIES_PER_SAMPLE = 5
const LONGEST_WAIT_MS = 5000

/** An async function may need a database that is not there, or a record that a sample only makes up. */
const UNAVAILABLE = 'rejects'

async function withinTimeLimit(result: Promise<unknown>): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined
  const limit = new Promise((_, reject) => {
    timer = setTimeout(reject, LONGEST_WAIT_MS, new Error(`it took over ${LONGEST_WAIT_MS / 1000} s`))
  })
  return Promise.race([result, limit]).finally(() => clearTimeout(timer))
}

async function failureOf(
  message: Message,
  value: unknown,
  validator: Validator,
  known: KnownBreaks,
): Promise<Failure | undefined> {
  const { to, direction, label } = message
  let result: unknown
  try {
    result = message.convert(structuredClone(value))
    if (isPromise(result)) result = await withinTimeLimit(result)
  } catch (error) {
    const says = `makes the conversion throw: ${excerpt(messageOf(error), 400).replace(/\.$/, '')}`
    return { cause: isPromise(result) ? UNAVAILABLE : 'throws', says, place: to.place }
  }
  const [fault] = known.unexplained(validator.faultsOf(to, result), direction, label)
  if (!fault) return undefined
  const { instancePath, keyword, message: complaint } = fault.error
  const reader = direction === 'request' ? 'current' : 'old'
  return {
    cause: `${instancePath.replace(/\/\d+(?=\/|$)/g, '/*')}:${keyword}`,
    says: `becomes ${excerpt(String(JSON.stringify(result)), 1000)}, which the ${reader} document refuses: ${instancePath || 'it'} ${complaint}`,
    place: (fault.schema ?? to).place,
  }
}

async function testMessage(
  { message, operations }: MessageGroup,
  sampler: Sampler,
  validator: Validator,
  known: KnownBreaks,
  samples: number,
): Promise<OpenApiFinding | undefined> {
  const { label: subject, direction, from } = message
  const isValid = (value: unknown) => validator.fits(from, value) && (message.canSend?.(value) ?? true)
  const failureFor = (value: unknown) => failureOf(message, value, validator, known)
  const common = { direction, subject, operations: [...operations] }
  let tested = 0
  for (let tries = 0; tested < samples && tries < samples * TRIES_PER_SAMPLE + 50; tries++) {
    const value = sampler.sample(from)
    if (!isValid(value)) continue
    tested++
    const first = await failureFor(value)
    if (!first) continue
    const isUnavailable = first.cause === UNAVAILABLE
    const stillFails = async (smaller: unknown) =>
      isValid(smaller) && (await failureFor(smaller))?.cause === first.cause
    const sample = isUnavailable ? value : await shrink(value, stillFails)
    const { says, place } = (sample !== value && (await failureFor(sample))) || first
    return {
      ...common,
      id: idOf('sample-failed', subject),
      verdict: isUnavailable ? 'unclear' : 'breaking',
      message: `${subject}: the sample ${excerpt(JSON.stringify(sample), 1000)} ${says}.`,
      sample,
      ...fieldsOfPlace(place),
    }
  }
  if (tested > 0) return undefined
  return {
    ...common,
    id: idOf('sample-missing', subject),
    verdict: 'unclear',
    message: `${subject} was not tested, since no sample fitted its schema. Give its fields examples.`,
    ...fieldsOfPlace(from.place),
  }
}

/** The ids of the doubts about functions that have turned out to have no cause, wherever they occur. */
function refutedIds({ comparisons }: DocumentDiff, { converted }: FunctionMonitor): Set<string> {
  const doubts = comparisons.flatMap(({ differences }) =>
    differences.filter(({ verdict }) => verdict !== 'covered'),
  )
  const refuted = new Set(doubts.filter(({ isRefuted }) => isRefuted?.(converted)))
  const ids = new Set([...refuted].map(idOfDifference))
  for (const doubt of ids.size > 0 ? doubts : []) if (!refuted.has(doubt)) ids.delete(idOfDifference(doubt))
  return ids
}

/** The `response` function of a query parameter is for links, which no sample has. */
const isForLinks = (keys: readonly string[]) => keys[2] === 'query' && keys.at(-1) === 'response'

/** Runs seeded samples through the real conversions, and has Ajv check what comes out. Returns all findings. */
export async function testSamples(
  diff: DocumentDiff,
  validators: Validators,
  samples: number,
  seed: number,
): Promise<OpenApiFinding[]> {
  const { declared, pairs, comparisons } = diff
  const monitor = new FunctionMonitor()
  const watched = declared.withChanges((changes) => monitor.over(changes))
  const known = new KnownBreaks(comparisons)
  const presets = retypedValues(comparisons)
  const changed = new Dependents(
    comparisons.filter(({ edits }) => edits.length > 0).flatMap(({ writer }) => writer.schemas),
  )

  const findings: OpenApiFinding[] = []
  for (const group of distinctMessages(pairs, ({ old }) => watched.conversionOf(old))) {
    const { label, direction, from } = group.message
    const outermost = [from, ...(from.properties?.values() ?? [])]
    const matters = (schema: typeof from) => outermost.includes(schema) || changed.has(schema)
    const sampler = new Sampler(new Random(`${seed} ${label}`), direction, matters, presets)
    const finding = await testMessage(group, sampler, validators[direction], known, samples)
    if (finding) findings.push(finding)
  }
  for (const [keys, { sent, back }] of monitor.drifts)
    findings.push(
      declared.finding(
        'round-trip',
        keys,
        'unclear',
        `gives a client that sent ${show(sent)} back ${show(back)}.`,
      ),
    )
  for (const keys of [...monitor.idle].filter((keys) => !isForLinks(keys)))
    findings.push(declared.finding('function-untested', keys, 'unclear', 'was called for no sample.'))
  const refuted = refutedIds(diff, monitor)
  return [...diff.findings.filter(({ id }) => !refuted.has(id)), ...findings]
}
