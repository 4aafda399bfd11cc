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

/** A method for the previous major reads its bodies as they are, whatever its controller migrates. */
const unmigrated = (policy: Policy) =>
  settingsOf(policy).options.migrate ? policy.with({ migrate: {} }) : policy

/** The policy of a route whose majors have these methods. Undefined where the module's policy will do. */
export function routePolicy(base: Policy, current: Method | undefined, previous: Method): Policy | undefined {
  const now = policyOf(current ?? previous, base)
  const before = previous === current ? now : unmigrated(policyOf(previous, base))
  if (now === before) return now === base ? undefined : now
  const { options, rules } = settingsOf(base)
  return now.with({
    route(request) {
      const policy = request.version === rules.current ? now : before
      return options.route?.(request, policy) ?? policy
    },
  })
}
