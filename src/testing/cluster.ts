import compare from 'semver/functions/compare.js'
import { isRecord } from '../options/checks.js'
import { messageOf } from '../text/quote.js'
import { send } from './client.js'
import { type RunnerOptions, readNodes, type TestNode } from './options.js'
import { readVersion, versionRange } from './versions.js'

const field = (value: unknown, name: string) => (isRecord(value) ? value[name] : undefined)

/** The servers under test. They are asked about themselves only when a test needs to know. */
export class Cluster {
  readonly #options: RunnerOptions
  readonly #answers = new Map<string, unknown>()
  #nodes: TestNode[] | undefined

  constructor(options: RunnerOptions) {
    this.#options = options
  }

  get nodes(): TestNode[] {
    const { url } = this.#options
    this.#nodes ??= readNodes(typeof url === 'function' ? url() : url)
    return this.#nodes
  }

  async #ask({ url }: TestNode, path: string): Promise<unknown> {
    if (!this.#answers.has(url + path)) {
      const { body } = await send(
        url,
        { method: 'GET', path, headers: { accept: 'application/json' } },
        this.#options,
      )
      this.#answers.set(url + path, body)
    }
    return this.#answers.get(url + path)
  }

  async #versionOf(node: TestNode): Promise<string> {
    const advice = "Give the server's version with --server-version, or the option [serverVersion]"
    const info = node.version
      ? undefined
      : await this.#ask(node, '/').catch((error) =>
          Promise.reject(new Error(`${messageOf(error)}. ${advice}`)),
        )
    const version = readVersion(
      node.version ?? field(field(info, 'version'), 'number') ?? this.#options.serverVersion,
    )
    if (!version) throw new Error(`The server has no [version.number] at /. ${advice}`)
    return version
  }

  async #sortedVersions(): Promise<string[]> {
    return (await Promise.all(this.nodes.map((node) => this.#versionOf(node)))).sort(compare)
  }

  /** The version that `skip` goes by: of several servers, the oldest. */
  async version(): Promise<string> {
    return readVersion(this.#options.serverVersion) ?? ((await this.#sortedVersions())[0] as string)
  }

  async #fits(node: TestNode, key: string, wanted: unknown): Promise<boolean> {
    if (key === 'version') {
      const version = await this.#versionOf(node)
      if (wanted !== 'original' && wanted !== 'current') return versionRange(wanted)(version)
      return version === (await this.#sortedVersions()).at(wanted === 'original' ? 0 : -1)
    }
    if (key !== 'attribute' || !isRecord(wanted))
      throw new Error('[node_selector] takes [version] and an [attribute] object')
    const attributes =
      node.attributes ??
      field(Object.values(field(await this.#ask(node, '/_nodes/_local'), 'nodes') ?? {})[0], 'attributes')
    return Object.entries(wanted).every(([name, value]) => field(attributes, name) === String(value))
  }

  /** The URL of the first server that fits a `node_selector`. */
  async select(selector: unknown = {}): Promise<string> {
    if (!isRecord(selector)) throw new Error('[node_selector] takes an object')
    for (const node of this.nodes) {
      const fits = await Promise.all(
        Object.entries(selector).map(([key, wanted]) => this.#fits(node, key, wanted)),
      )
      if (fits.every(Boolean)) return node.url
    }
    throw new Error(`No server fits the node_selector ${JSON.stringify(selector)}`)
  }
}
