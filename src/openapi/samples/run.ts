import { excerpt, messageOf } from '../../text/quote.js'
import { Dependents } from '../changes/dependents.js'
import type { MajorChanges } from '../changes/model.js'
import { planOperations } from '../changes/operations.js'
import type { Declaration } from '../changes/step.js'
import type { Comparison } from '../compare/comparison.js'
import { show } from '../compare/difference.js'
import type { Declared } from '../diff/declared.js'
import { fieldsOfPlace, idOf, type OpenApiFinding } from '../diff/finding.js'
import type { OperationPair } from '../diff/operation-pair.js'
import type { Place } from '../document/place.js'
import { FunctionMonitor } from './function-monitor.js'
import { Sampler } from './generate.js'
import { KnownBreaks } from './known-breaks.js'
import { distinctMessages, type Message } from './messages.js'
import { Random } from './random.js'
import { shrink } from './shrink.js'
import { createValidators, type Validator } from './validator.js'

export interface SampleRun {
  readonly declaration: Declaration
  readonly declared: Declared
  readonly pairs: readonly OperationPair[]
  readonly comparisons: readonly Comparison[]
  readonly samples: number
  readonly seed: number
}

interface Failure {
  /** The same for every sample that fails in this way. */
  readonly cause: string
  readonly says: string
  readonly place: Place
}

const TRIES_PER_SAMPLE = 5

function failureOf(
  message: Message,
  value: unknown,
  validator: Validator,
  known: KnownBreaks,
): Failure | undefined {
  const { to, direction, label } = message
  let result: unknown
  try {
    result = message.convert(structuredClone(value))
  } catch (error) {
    return {
      cause: 'throws',
      says: `makes the conversion throw: ${excerpt(messageOf(error), 400).replace(/\.$/, '')}`,
      place: to.place,
    }
  }
  const [fault] = known.unexplained(validator.faultsOf(to, result), direction, label)
  if (!fault) return undefined
  const { instancePath, keyword, message: complaint } = fault.error
  const reader = direction === 'request' ? 'current' : 'old'
  return {
    cause: `${instancePath.replace(/\/\d+(?=\/|$)/g, '/*')}:${keyword}`,
    says: `becomes ${excerpt(JSON.stringify(result), 1000)}, which the ${reader} document refuses: ${instancePath || 'it'} ${complaint}`,
    place: (fault.schema ?? to).place,
  }
}

/** Runs seeded samples through the real conversions, and has Ajv check what comes out. */
export async function testSamples({
  declaration,
  declared,
  pairs,
  comparisons,
  samples,
  seed,
}: SampleRun): Promise<OpenApiFinding[]> {
  const validators = await createValidators()
  const monitor = new FunctionMonitor()
  const planOf = planOperations({
    ...declaration,
    changes: monitor.over(declaration.changes) as MajorChanges,
  })
  const known = new KnownBreaks(comparisons)
  const reach = new Dependents(
    comparisons.filter(({ edits }) => edits.length > 0).flatMap(({ writer }) => writer.schemas),
  )

  function test(message: Message, operations: string[]): OpenApiFinding | undefined {
    const { label: subject, direction, from } = message
    const validator = validators[direction]
    const sampler = new Sampler(
      new Random(`${seed} ${subject}`),
      direction,
      (schema) => schema === from || reach.has(schema),
    )
    const isValid = (value: unknown) => validator.fits(from, value) && (message.canSend?.(value) ?? true)
    const common = { direction, subject, operations }
    let tested = 0
    for (let tries = 0; tested < samples && tries < samples * TRIES_PER_SAMPLE + 50; tries++) {
      const value = sampler.sample(from)
      if (!isValid(value)) continue
      tested++
      const first = failureOf(message, value, validator, known)
      if (!first) continue
      const sample = shrink(
        value,
        (smaller) => isValid(smaller) && failureOf(message, smaller, validator, known)?.cause === first.cause,
      )
      const { says, place } = failureOf(message, sample, validator, known) ?? first
      const text = `${subject}: the sample ${excerpt(JSON.stringify(sample), 1000)} ${says}.`
      return {
        ...common,
        id: idOf('sample-failed', subject),
        verdict: 'breaking',
        message: text,
        sample,
        ...fieldsOfPlace(place),
      }
    }
    if (tested > 0) return undefined
    const text = `${subject} was not tested, since no sample fitted its schema. Give its fields examples.`
    return {
      ...common,
      id: idOf('sample-missing', subject),
      verdict: 'unclear',
      message: text,
      ...fieldsOfPlace(from.place),
    }
  }

  const findings = distinctMessages(pairs, planOf, Number(declaration.major)).flatMap(
    ({ message, operations }) => test(message, operations) ?? [],
  )
  return [
    ...findings,
    ...[...monitor.drifts].map(([keys, { sent, back }]) =>
      declared.finding(
        'round-trip',
        keys,
        'unclear',
        `gives a client that sent ${show(sent)} back ${show(back)}.`,
      ),
    ),
    ...[...monitor.idle].map((keys) =>
      declared.finding('function-untested', keys, 'unclear', 'was called for no sample.'),
    ),
  ]
}
