import { existsSync, readFileSync } from 'node:fs'
import { isRecord } from '../options/checks.js'
import { list } from '../text/quote.js'
import type { Cluster } from './cluster.js'
import type { RunnerOptions } from './options.js'
import type { Step } from './test-file.js'
import { versionRange } from './versions.js'

const RUNNER_FEATURES = [
  ...['allowed_warnings', 'allowed_warnings_regex', 'warnings', 'warnings_regex'],
  ...['stash_in_key', 'stash_in_path', 'stash_path_replace', 'embedded_stash_key', 'arbitrary_key'],
  ...['close_to', 'contains', 'exists', 'is_after', 'transform_and_set'],
  ...['catch_unauthorized', 'default_shards', 'headers', 'node_selector', 'yaml'],
]

const KEYS = {
  skip: [
    'reason',
    'features',
    'version',
    'cluster_features',
    'known_issues',
    'awaits_fix',
    'os',
    'capabilities',
  ],
  requires: ['reason', 'test_runner_features', 'cluster_features', 'capabilities', 'stack', 'serverless'],
}

export const isPrerequisite = ({ operator }: Step) => operator === 'skip' || operator === 'requires'

/** A string, a comma-joined string or a list. */
export const namesOf = (value: unknown) =>
  [value ?? []]
    .flat()
    .flatMap((item) => String(item).split(','))
    .map((name) => name.trim())
    .filter(Boolean)

/** The names of the system that the runner is on, such as `linux`, `debian` and `debian-12`. */
function systemNames(): string[] {
  const aliases = { win32: ['windows'], darwin: ['macos', 'mac'] }[process.platform as string] ?? []
  const release = existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : ''
  const [id, version] = [/^ID="?([^"\n]+)/m, /^VERSION_ID="?([^"\n]+)/m].map(
    (field) => field.exec(release)?.[1],
  )
  return [process.platform, ...aliases, ...(id ? [id, `${id}-${version}`] : [])]
}

async function hasFeature(name: string, options: RunnerOptions, cluster: Cluster): Promise<boolean> {
  if (name.startsWith('gte_v'))
    return versionRange(`${name.slice('gte_v'.length)} - `)(await cluster.version())
  return options.clusterFeatures?.includes(name) ?? false
}

async function applies(
  skip: Record<string, unknown>,
  options: RunnerOptions,
  cluster: Cluster,
): Promise<boolean> {
  const has = (name: string) => hasFeature(name, options, cluster)
  if ('awaits_fix' in skip || String(skip.version).trim() === 'all') return true
  if (namesOf(skip.os).some((name) => systemNames().includes(name.toLowerCase()))) return true
  if ('version' in skip && versionRange(skip.version)(await cluster.version())) return true
  for (const name of namesOf(skip.cluster_features)) if (await has(name)) return true
  for (const issue of [skip.known_issues ?? []].flat()) {
    if (!isRecord(issue) || typeof issue.cluster_feature !== 'string' || typeof issue.fixed_by !== 'string') {
      throw new Error('Each of [known_issues] needs [cluster_feature] and [fixed_by]')
    }
    if ((await has(issue.cluster_feature)) && !(await has(issue.fixed_by))) return true
  }
  return false
}

/** Elastic's client tests say which kinds of server they suit. Naming only the other kind leaves this one out. */
function isMeantFor(flavour: string, flags: Record<string, unknown>): boolean {
  for (const [name, flag] of Object.entries(flags))
    if (flag !== undefined && typeof flag !== 'boolean') throw new Error(`[${name}] takes true or false`)
  return flags[flavour] === true || (flags[flavour] === undefined && !Object.values(flags).includes(true))
}

/** Why a `skip` or `requires` step skips its section, if it does. */
export async function reasonToSkip({ operator, argument }: Step, options: RunnerOptions, cluster: Cluster) {
  const known = KEYS[operator as keyof typeof KEYS]
  if (!isRecord(argument)) throw new Error(`[${operator}] takes an object with some of ${list(known)}`)
  const {
    reason,
    features,
    test_runner_features: runnerFeatures,
    stack,
    serverless,
    ...conditions
  } = argument

  // This comes first: an unsupported feature may be what brings an unknown key.
  const supported = [...RUNNER_FEATURES, ...(options.features ?? [])]
  const needed = [
    ...namesOf(features ?? runnerFeatures),
    ...('capabilities' in argument ? ['capabilities'] : []),
  ]
  const unsupported = [...new Set(needed)].filter((name) => !supported.includes(name))
  if (unsupported.length > 0)
    return `the runner does not support ${list(unsupported)}${reason ? `: ${reason}` : ''}`

  const unknown = Object.keys(argument).filter((key) => !known.includes(key))
  if (unknown.length > 0)
    throw new Error(`[${operator}] does not take ${list(unknown)}. It takes ${list(known)}`)
  const flavour = options.features?.includes('serverless') ? 'serverless' : 'stack'
  if (!isMeantFor(flavour, { stack, serverless })) return `the test is not meant for a [${flavour}] server`
  if (Object.keys(conditions).length === 0) {
    if (needed.length === 0 && (stack ?? serverless) === undefined)
      throw new Error(`[${operator}] has no condition`)
    return undefined
  }
  if (!reason) throw new Error(`[${operator}] needs a [reason]`)
  if (operator === 'skip') return (await applies(conditions, options, cluster)) ? String(reason) : undefined
  for (const name of namesOf(conditions.cluster_features)) {
    if (!(await hasFeature(name, options, cluster))) return `the server lacks [${name}]: ${reason}`
  }
  return undefined
}
