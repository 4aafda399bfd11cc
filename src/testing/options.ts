import { isToken } from '../media-type/grammar.js'
import { VENDOR } from '../negotiation/header-rules.js'
import { check, checkKeys, checkStrings, checkType, optionError } from '../options/checks.js'
import type { Spec } from '../spec/model.js'
import { VERSION_NAME } from '../versioning/history/version-list.js'
import { readVersion } from './versions.js'

/** A server to test. What is left out is asked of the server when a `node_selector` needs it. */
export interface TestNode {
  readonly url: string
  readonly version?: string
  readonly attributes?: Readonly<Record<string, string>>
}

type Nodes = string | readonly (string | TestNode)[]

export interface RunnerOptions {
  /** The server, or several for `node_selector`. A function is called when the first section runs. */
  readonly url: Nodes | (() => Nodes)
  /** The APIs that `do` can name, or their folder. Only `raw` works without it. */
  readonly spec?: Spec | string | URL
  /** With `compatibleWith`: every call asks for that version in its media types. */
  readonly vendor?: string
  /** A major, or a name such as `'2026-06-01'`. */
  readonly compatibleWith?: number | string
  /** With `compatibleWith`, in place of `vendor`: every call asks for that version in this header. */
  readonly versionHeader?: string
  /** What `skip` ranges are judged against. Default: `version.number` at `/`. */
  readonly serverVersion?: string
  /** Runs before each section, to clear the server's state. */
  readonly reset?: () => unknown
  /** Takes a deprecated path where there is a choice, and expects its warning. */
  readonly preferDeprecatedPaths?: boolean
  /** Sent with every request. */
  readonly headers?: Readonly<Record<string, string>>
  /** For each request. Default: 30,000. */
  readonly timeoutMs?: number
  /** The server's features, for `cluster_features`. */
  readonly clusterFeatures?: readonly string[]
  /** Runner features to claim beyond the built-in ones, such as `no_xpack`. */
  readonly features?: readonly string[]
}

export const DEFAULT_TIMEOUT_MS = 30_000

export function readNodes(given: Nodes): TestNode[] {
  const nodes = [given].flat().map((node) => (typeof node === 'string' ? { url: node } : node))
  check(nodes.length > 0, 'url', 'at least one URL', given)
  for (const node of nodes) {
    const isHttp = URL.canParse(node?.url) && /^https?:$/.test(new URL(node.url).protocol)
    check(isHttp, 'url', 'an http or https URL', node?.url)
  }
  return nodes
}

function checkVersionOptions({ vendor, compatibleWith, versionHeader }: RunnerOptions): void {
  if (versionHeader !== undefined) {
    const isHeader = typeof versionHeader === 'string' && isToken(versionHeader)
    check(isHeader, 'versionHeader', 'a name such as "Api-Version"', versionHeader)
    if (compatibleWith === undefined) throw optionError('versionHeader', 'needs [compatibleWith]')
  } else if ((vendor === undefined) !== (compatibleWith === undefined)) {
    throw optionError('compatibleWith', 'and [vendor] go together')
  }
  check(vendor === undefined || VENDOR.test(vendor), 'vendor', 'a name such as "acme"', vendor)
  if (compatibleWith === undefined) return
  const isText = typeof compatibleWith === 'string' || Number.isInteger(compatibleWith)
  const isName = isText && VERSION_NAME.test(String(compatibleWith))
  check(isName, 'compatibleWith', 'a major, or a name such as "2026-06-01"', compatibleWith)
}

export function checkRunnerOptions(options: RunnerOptions): void {
  checkKeys(options, '', [
    'url',
    'spec',
    'vendor',
    'compatibleWith',
    'serverVersion',
    'reset',
    'preferDeprecatedPaths',
    'headers',
    'timeoutMs',
    'clusterFeatures',
    'features',
    'versionHeader',
  ])
  const { url, serverVersion, timeoutMs = DEFAULT_TIMEOUT_MS } = options
  if (typeof url !== 'function') readNodes(url)
  checkVersionOptions(options)
  check(
    serverVersion === undefined || readVersion(serverVersion) !== undefined,
    'serverVersion',
    'a version',
    serverVersion,
  )
  check(
    Number.isInteger(timeoutMs) && timeoutMs > 0 && timeoutMs < 2 ** 31,
    'timeoutMs',
    'a whole number above 0',
    timeoutMs,
  )
  checkType(options.reset, 'reset', 'function')
  checkType(options.preferDeprecatedPaths, 'preferDeprecatedPaths', 'boolean')
  checkStrings(options.clusterFeatures ?? [], 'clusterFeatures')
  checkStrings(options.features ?? [], 'features')
}
