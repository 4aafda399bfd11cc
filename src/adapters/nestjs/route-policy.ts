import type { MediaTypeEntry } from '../../negotiation/listed-type.js'
import { type Policy, settingsOf } from '../../policy/policy.js'
import { messageOf } from '../../text/quote.js'
import type { Method } from './methods.js'

const UPLOAD = { type: 'multipart/form-data', allowCrossSite: true }
const EVENTS = { type: 'text/event-stream' }

function adding(policy: Policy, option: 'consumes' | 'produces', entry: MediaTypeEntry): Policy {
  const listed = settingsOf(policy).options[option] ?? ['application/json']
  const has = listed.some((known) => (typeof known === 'string' ? known : known.type) === entry.type)
  return has ? policy : policy.with({ [option]: [...listed, entry] })
}

function policyOf({ name, options, takesFiles, sendsEvents }: Method, base: Policy): Policy {
  try {
    let policy = options.reduce((derived, changes) => derived.with(changes), base)
    // @UploadedFile() and @Sse() name a type as clearly as an option would.
    if (takesFiles) policy = adding(policy, 'consumes', UPLOAD)
    return sendsEvents ? adding(policy, 'produces', EVENTS) : policy
  } catch (error) {
    throw new TypeError(`${messageOf(error)} (on ${name})`, { cause: error })
  }
}

/** A method for an older version reads that version's bodies as they are, whatever its controller migrates. */
function migratedUpTo(policy: Policy, version: number): Policy {
  const { options, rules } = settingsOf(policy)
  const all = Object.entries(options.migrate ?? {})
  const earlier = all.filter(([name]) => (rules.history.find(name)?.number ?? version) < version)
  if (earlier.length === all.length) return policy
  return policy.with({ migrate: {} }).with({ migrate: Object.fromEntries(earlier) })
}

/** A method, and the newest version that it serves. */
interface ServingMethod {
  readonly version: number
  readonly method: Method
}

/** The policy of a route with these methods, the newest first. Undefined where the module's policy will do. */
export function routePolicy(base: Policy, methods: readonly ServingMethod[]): Policy | undefined {
  const policies = methods.map(({ version, method }) => ({
    version,
    policy: migratedUpTo(policyOf(method, base), version),
  }))
  const newest = policies[0]?.policy ?? base
  if (policies.every(({ policy }) => policy === newest)) return newest === base ? undefined : newest
  const { route } = settingsOf(base).options
  return newest.with({
    route(request) {
      const policy = policies.findLast(({ version }) => version >= request.version)?.policy ?? newest
      return route?.(request, policy) ?? policy
    },
  })
}
