import { suggest } from '../query/unknown.js'
import { messageOf } from '../text/quote.js'
import { ASSERTIONS } from './assertions.js'
import { type Run, runDo } from './do.js'
import { isPrerequisite, reasonToSkip } from './prerequisites.js'
import { failureOf, type TestResult } from './result.js'
import { SETTERS } from './setters.js'
import { SectionState } from './state.js'
import { LineError, type Section, type Step, type TestFile } from './test-file.js'

type Outcome = Pick<TestResult, 'status' | 'line' | 'message'>

const OPERATORS = new Map(Object.entries({ ...ASSERTIONS, ...SETTERS }))
const NAMES = ['do', 'skip', 'requires', ...OPERATORS.keys()]

async function at<Result>({ line }: Pick<Step, 'line'>, action: () => Result): Promise<Awaited<Result>> {
  try {
    return await action()
  } catch (cause) {
    throw new LineError(line, messageOf(cause), { cause })
  }
}

/** Decides whether a section runs, before it has touched the server. Returns the reason to skip it. */
async function prepare({ setup, teardown }: TestFile, section: Section, { options, cluster }: Run) {
  const steps = [...setup, ...teardown, ...section.steps]
  for (const step of steps.filter(isPrerequisite)) {
    const reason = await at(step, () => reasonToSkip(step, options, cluster))
    if (reason !== undefined) return reason
  }
  const unknown = steps.find(({ operator }) => !NAMES.includes(operator))
  if (unknown)
    throw new LineError(
      unknown.line,
      `Unknown operator [${unknown.operator}]${suggest(unknown.operator, NAMES)}`,
    )
  if (section.steps.every(isPrerequisite)) throw new Error('The section has no steps to run')
  await options.reset?.()
  return undefined
}

export async function runSection(
  file: string,
  content: TestFile,
  section: Section,
  run: Run,
): Promise<Outcome> {
  const { line } = section
  try {
    const reason = await prepare(content, section, run)
    if (reason !== undefined) return { status: 'skipped', line, message: reason }
  } catch (error) {
    return failureOf(error, file, line)
  }

  const state = new SectionState()
  async function attempt(steps: readonly Step[]): Promise<Outcome | undefined> {
    try {
      for (const step of steps) {
        const { operator, argument } = step
        await at(step, () =>
          operator === 'do'
            ? runDo(argument, state, run)
            : OPERATORS.get(operator)?.(argument, state, operator),
        )
      }
      return undefined
    } catch (error) {
      return failureOf(error, file, line, state.request)
    }
  }
  const failure = await attempt([...content.setup, ...section.steps])
  const teardownFailure = await attempt(content.teardown)
  return failure ?? teardownFailure ?? { status: 'passed', line }
}
