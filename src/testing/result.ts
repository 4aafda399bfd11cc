import { excerpt, messageOf } from '../text/quote.js'
import type { TestRequest } from './client.js'
import { Mismatch } from './mismatch.js'
import { LineError } from './test-file.js'

/** How one section ended. */
export interface TestResult {
  readonly file: string
  readonly name: string
  /** The line of the failing step, else of the section. */
  readonly line: number
  readonly status: 'passed' | 'failed' | 'skipped'
  /** Why it was skipped, or the failure with its file, line, request, and expected and actual values. */
  readonly message?: string
  readonly durationMs: number
}

function describeRequest({ method, path, body }: TestRequest): string {
  const shown = typeof body === 'string' ? ` ${body.trimEnd()}` : body ? ` (${body.length} bytes)` : ''
  return excerpt(`${method} ${path}${shown}`, 1000)
}

export function failureOf(error: unknown, file: string, sectionLine: number, request?: TestRequest) {
  const line = error instanceof LineError ? error.line : sectionLine
  const cause = error instanceof LineError ? error.cause : undefined
  const lines = [`${file}:${line}: ${excerpt(messageOf(error), 1000)}`]
  if (request) lines.push(`  request:  ${describeRequest(request)}`)
  if (cause instanceof Mismatch) lines.push(`  expected: ${cause.expected}`, `  actual:   ${cause.actual}`)
  return { status: 'failed', line, message: lines.join('\n') } as const
}
