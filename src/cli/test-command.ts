import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { parseArgs } from 'node:util'
import { type ClientOptions, send } from '../testing/client.js'
import { checkRunnerOptions, type RunnerOptions } from '../testing/options.js'
import type { TestResult } from '../testing/result.js'
import { NOTHING_RAN, runTests } from '../testing/runner.js'
import { excerpt, messageOf } from '../text/quote.js'
import { toJunit } from './junit.js'
import { checkExists } from './paths.js'
import { UsageError } from './usage.js'

const FLAGS = {
  url: { type: 'string', multiple: true },
  spec: { type: 'string' },
  vendor: { type: 'string' },
  'compatible-with': { type: 'string' },
  'version-header': { type: 'string' },
  'server-version': { type: 'string' },
  reset: { type: 'string' },
  header: { type: 'string', multiple: true },
  timeout: { type: 'string' },
  'prefer-deprecated': { type: 'boolean' },
  'cluster-feature': { type: 'string', multiple: true },
  feature: { type: 'string', multiple: true },
  junit: { type: 'string' },
} as const

const FLAG_OF_OPTION: Record<string, string> = {
  compatibleWith: 'compatible-with',
  versionHeader: 'version-header',
  serverVersion: 'server-version',
  timeoutMs: 'timeout',
}

function toNumber(text: string | undefined, flag: string): number | undefined {
  if (text !== undefined && !/^\d+$/.test(text))
    throw new UsageError(`--${flag} must be a whole number, not "${text}"`)
  return text === undefined ? undefined : Number(text)
}

function toHeader(text: string): [string, string] {
  const [, name, value] = /^([\w-]+):\s*(.*)$/.exec(text) ?? []
  if (name === undefined || value === undefined) throw new UsageError('--header must look like "Name: value"')
  return [name, value]
}

function toReset(text: string, url: string, options: ClientOptions): () => Promise<void> {
  const [, method, path] = /^([a-z]+)\s+(\/\S*)$/i.exec(text.trim()) ?? []
  if (!method || !path) throw new UsageError('--reset must look like "DELETE /_all"')
  return async () => {
    const response = await send(url, { method: method.toUpperCase(), path }, options)
    if (response.status >= 400)
      throw new Error(`The reset, ${text}, was answered with ${response.status}: ${response.text}`)
  }
}

function printProgress({ status, file, name, message }: TestResult): void {
  const label = { passed: 'pass', failed: 'FAIL', skipped: 'skip' }[status]
  console.log(excerpt(`${label}  ${file}: ${name}${status === 'skipped' ? ` (${message})` : ''}`, 1000))
}

export async function testCommand(args: string[]): Promise<boolean> {
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true })
  if (positionals.length === 0) throw new UsageError('Name the test files or folders')
  if (!values.url?.[0]) throw new UsageError('Name the server with --url. There is no default')
  const client = {
    headers: Object.fromEntries(values.header?.map(toHeader) ?? []),
    timeoutMs: toNumber(values.timeout, 'timeout'),
  }
  const options: RunnerOptions = {
    ...client,
    url: values.url,
    spec: values.spec === undefined ? undefined : checkExists(values.spec, 'folder'),
    vendor: values.vendor,
    compatibleWith: values['compatible-with'],
    versionHeader: values['version-header'],
    serverVersion: values['server-version'],
    reset: values.reset === undefined ? undefined : toReset(values.reset, values.url[0], client),
    preferDeprecatedPaths: values['prefer-deprecated'],
    clusterFeatures: values['cluster-feature'],
    features: values.feature,
  }
  try {
    checkRunnerOptions(options)
  } catch (error) {
    const message = messageOf(error).replace('compatible-with: option ', '')
    throw new UsageError(message.replace(/\[(\w+)\]/g, (_, name) => `--${FLAG_OF_OPTION[name] ?? name}`))
  }

  const paths = positionals.map((path) => checkExists(path, 'file or folder'))
  const { ok, passed, failed, skipped, results } = await runTests(paths, {
    ...options,
    onResult: printProgress,
  })
  for (const { status, message } of results) if (status === 'failed') console.log(`\n${message}`)
  if (passed + failed === 0) console.log(`\n${NOTHING_RAN}.`)
  console.log(`\n${passed} passed, ${failed} failed, ${skipped} skipped`)
  if (values.junit !== undefined) {
    mkdirSync(dirname(values.junit), { recursive: true })
    writeFileSync(values.junit, toJunit(results))
  }
  return ok
}
