import type { Compiled } from '../policy/policy.js'
import type { Target } from '../versioning/conversion.js'
import type { HookRequest } from './request/hook-request.js'

// A route may take only one of these for a part of its path.
const SAMPLE_PARTS = ['1', 'a', '00000000-0000-4000-8000-000000000000', '0'.repeat(24)]
const checked = new WeakSet<Compiled>()

/** Requests that a key stands for. There are none for a key that ends in `/*`. */
function samplesOf(key: string): Target[] {
  const [, method = '', pattern] = /^\s*(?:([a-z-]+)\s+)?(\/[^*]*?)\s*$/i.exec(key) ?? []
  if (!pattern) return []
  const paths = SAMPLE_PARTS.map((part) => pattern.replace(/\{[^}]*\}|(?<=\/):\w+/g, part))
  return paths.map((path) => ({ method: method.toUpperCase(), path }))
}

function* faultsOfKeys({ settings }: Compiled, hook: HookRequest): Generator<string> {
  const isMissing = (target: Target) => hook.hasRoute?.(target) === false
  const noRoute = (key: string, option: string) =>
    `The key [${key}] of [${option}] matches no route of the app. Write the method and the whole path that the app has now`
  for (const { key, follow } of settings.chain.declaredKeys()) {
    const samples = samplesOf(key)
    if (samples.length === 0) continue
    const { formerly } = follow(samples[0] as Target)
    if (samples.every((sample) => isMissing(follow(sample).today)))
      yield `${noRoute(key, 'operations')}, and give an old path as [was].`
    else if (formerly)
      yield `The key [${key}] of [operations] is in a step from before the route moved there, and so does nothing for requests such as [${formerly.method} ${formerly.path}]. A step takes the paths of the version that it leads to.`
  }
  for (const key of Object.keys(settings.options.routes ?? {})) {
    const samples = samplesOf(key)
    if (samples.length > 0 && samples.every(isMissing)) yield `${noRoute(key, 'routes')}.`
  }
}

/** Looks once for the keys that a mistake has made useless. */
export function adviseOfUnusedKeys(mounted: Compiled, hook: HookRequest): void {
  if (checked.has(mounted)) return
  checked.add(mounted)
  for (const fault of faultsOfKeys(mounted, hook)) mounted.settings.telemetry.advise(fault, hook.logger)
}
