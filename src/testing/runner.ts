import { loadSpec, toPath } from '../spec/load.js'
import { Cluster } from './cluster.js'
import type { Run } from './do.js'
import { checkRunnerOptions, type RunnerOptions } from './options.js'
import { failureOf, type TestResult } from './result.js'
import { runSection } from './section.js'
import { findTestFiles, readTestFile } from './test-file.js'

type Paths = string | URL | readonly (string | URL)[]

interface TestCase {
  readonly file: string
  readonly name: string
  run(): Promise<TestResult>
}

export interface TestReport {
  /** Nothing failed, and at least one section ran. */
  readonly ok: boolean
  readonly passed: number
  readonly failed: number
  readonly skipped: number
  readonly results: readonly TestResult[]
}

export const NOTHING_RAN = 'No test was executed'

function casesIn(file: string, run: Run): TestCase[] {
  const caseOf = (name: string, outcome: () => ReturnType<typeof runSection>): TestCase => ({
    file,
    name,
    async run() {
      const start = performance.now()
      return { file, name, ...(await outcome()), durationMs: performance.now() - start }
    },
  })
  try {
    const content = readTestFile(file)
    return content.sections.map((section) =>
      caseOf(section.name, () => runSection(file, content, section, run)),
    )
  } catch (error) {
    // One unreadable file fails, and the others still run.
    return [caseOf('(the file)', async () => failureOf(error, file, 1))]
  }
}

function loadCases(paths: Paths, options: RunnerOptions): TestCase[] {
  checkRunnerOptions(options)
  const spec =
    typeof options.spec === 'string' || options.spec instanceof URL ? loadSpec(options.spec) : options.spec
  const run = { options, spec, cluster: new Cluster(options) }
  const files = new Set([paths].flat().map(toPath).flatMap(findTestFiles))
  return [...files].flatMap((file) => casesIn(file, run))
}

/**
 * Runs YAML test files, or the folders that hold them, one section after another.
 *
 * @example
 * const { ok, results } = await runTests('./rest-tests', { url: 'http://127.0.0.1:3000' })
 */
export async function runTests(
  paths: Paths,
  { onResult, ...options }: RunnerOptions & { readonly onResult?: (result: TestResult) => void },
): Promise<TestReport> {
  const results: TestResult[] = []
  for (const testCase of loadCases(paths, options)) {
    const result = await testCase.run()
    results.push(result)
    onResult?.(result)
  }
  const count = (status: TestResult['status']) => results.filter((result) => result.status === status).length
  const [passed, failed, skipped] = [count('passed'), count('failed'), count('skipped')]
  return { ok: failed === 0 && passed > 0, passed, failed, skipped, results }
}

/**
 * Declares one test for each section, with the `test` function of Vitest or node:test.
 *
 * @example
 * defineTests(test, './rest-tests', { url: () => server.url, vendor: 'acme', compatibleWith: 7 })
 */
export function defineTests(
  test: (name: string, run: (context: { skip(reason?: string): unknown }) => Promise<void>) => unknown,
  paths: Paths,
  options: RunnerOptions,
): void {
  const cases = loadCases(paths, options)
  if (cases.length === 0) throw new Error(`${NOTHING_RAN}: no section was found`)
  const skipped = new Set<TestCase>()
  for (const testCase of cases) {
    test(`${testCase.file}: ${testCase.name}`, async (context) => {
      const { status, message } = await testCase.run()
      if (status === 'failed') throw new Error(message)
      if (status === 'passed') return
      if (skipped.add(testCase).size === cases.length)
        throw new Error(`${NOTHING_RAN}: every section was skipped`)
      context.skip(message)
    })
  }
}
