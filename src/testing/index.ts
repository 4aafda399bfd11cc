export { type RecordingOptions, withRecording } from '../recording/record/with-recording.js'
export type { RunnerOptions, TestNode } from './options.js'
export type { TestResult } from './result.js'
export { defineTests, runTests, type TestReport } from './runner.js'
