export type { RunnerOptions, TestNode } from './options.js'
export type { TestResult } from './result.js'
export { defineTests, runTests, type TestReport } from './runner.js'
