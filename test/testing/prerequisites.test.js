import { expect, test } from 'vitest'
import { raw, runFile, runSteps, sectionOf } from '../support/runner.js'

const options = { clusterFeatures: ['bug', 'fix'], features: ['mine'] }

test.each([
  ['skip', 'version: " - 8.4.0"', 'version: " - 8.3.99"'],
  ['skip', 'version: "8.4.0 - "', 'version: "8.4.1 - "'],
  ['skip', 'version: "0 - 0.90.2, 8.4.0.Beta1 - 9.0.0-SNAPSHOT"', 'version: "0 - 0.90.2, 9.0.0 - "'],
  ['skip', 'version: all', 'features: headers'],
  ['skip', 'features: "headers, magic"', 'features: [headers, mine]'],
  ['skip', 'cluster_features: [other, bug]', 'cluster_features: other'],
  ['skip', 'cluster_features: gte_v8.4.0', 'cluster_features: gte_v8.12.2'],
  [
    'skip',
    'known_issues: [{ cluster_feature: bug, fixed_by: later }]',
    'known_issues: [{ cluster_feature: bug, fixed_by: fix }]',
  ],
  ['skip', 'awaits_fix: a link', 'known_issues: [{ cluster_feature: other, fixed_by: later }]'],
  ['skip', `os: [${process.platform}]`, 'os: plan9'],
  ['requires', 'cluster_features: [bug, other]', 'cluster_features: [bug, gte_v8.0.0]'],
  ['requires', 'test_runner_features: [close_to, magic]', 'test_runner_features: close_to'],
  ['requires', 'capabilities: [{ path: /x }]', 'cluster_features: fix'],
])('%s skips on { %s } and runs on { %s }', async (operator, skipping, running) => {
  const run = (condition) => runSteps([`${operator}: { ${condition}, reason: because }`, raw()], options)
  const skipped = await run(skipping)
  expect(skipped).toMatchObject({ status: 'skipped', message: expect.stringContaining('because') })
  expect(skipped.server.seen).toEqual([])
  expect((await run(running)).status).toBe('passed')
})

test('an unsupported feature is named', async () => {
  expect((await runSteps(['skip: { features: magic }', 'magic: x'])).message).toBe(
    'the runner does not support [magic]',
  )
})

test.each([
  ['skip: { version: all }', 'needs a [reason]'],
  ['requires: { cluster_features: bug }', 'needs a [reason]'],
  ['skip: { reason: r }', 'has no condition'],
  ['skip: { verison: all, reason: r }', 'does not take [verison]'],
  ['skip: { version: "8.0.0", reason: r }', 'is not a version range'],
])('%s is an error', async (step, message) => {
  expect(await runSteps([step, raw()])).toMatchObject({
    status: 'failed',
    message: expect.stringContaining(message),
  })
})

test.each(['setup', 'teardown'])('a skip in %s applies to the whole file', async (name) => {
  const parts = [
    sectionOf(['skip: { version: all, reason: r }'], name),
    sectionOf([raw()], 'A'),
    sectionOf([raw()], 'B'),
  ]
  expect(await runFile(parts.join('---\n'))).toMatchObject({ ok: false, skipped: 2, failed: 0 })
})

test('a given version replaces that of the server', async () => {
  const steps = ['skip: { version: " - 7.0.0", reason: r }', raw()]
  expect((await runSteps(steps, { serverVersion: '7.0.0-SNAPSHOT' })).status).toBe('skipped')
})
