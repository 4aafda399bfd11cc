import type { TestResult } from '../testing/result.js'

// XML 1.0 cannot hold most controls, even escaped.
const xml = (text: string) =>
  text
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '?')
    .replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`)

const seconds = (results: readonly TestResult[]) =>
  (results.reduce((sum, { durationMs }) => sum + durationMs, 0) / 1000).toFixed(3)

function totals(results: readonly TestResult[]): string {
  const count = (wanted: string) => results.filter(({ status }) => status === wanted).length
  return `tests="${results.length}" failures="${count('failed')}" skipped="${count('skipped')}" time="${seconds(results)}"`
}

function testCase(result: TestResult): string {
  const { file, name, line, status, message = '' } = result
  const summary = xml(message.split('\n')[0] ?? '')
  const content = {
    passed: '',
    skipped: `<skipped message="${summary}"/>`,
    failed: `<failure message="${summary}">${xml(message)}</failure>`,
  }
  return `    <testcase classname="${xml(file)}" name="${xml(name)}" file="${xml(file)}" line="${line}" time="${seconds([result])}">${content[status]}</testcase>`
}

export function toJunit(results: readonly TestResult[]): string {
  const suites = [...new Set(results.map(({ file }) => file))].flatMap((file) => {
    const own = results.filter((result) => result.file === file)
    return [`  <testsuite name="${xml(file)}" ${totals(own)}>`, ...own.map(testCase), '  </testsuite>']
  })
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals(results)}>`,
    ...suites,
    '</testsuites>',
    '',
  ].join('\n')
}
