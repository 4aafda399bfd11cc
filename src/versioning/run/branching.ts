import { stringifyJson } from '../../body/json-codecs.js'
import type { Path } from '../declare/field-path.js'
import { type Followed, follow, type Target } from './json-patch.js'
import type { Plan } from './plan.js'
import type { Run } from './run.js'

/** A choice between plans that depends on the value. Only documents make one, so other apps do not bundle it. */
export abstract class Branching {
  abstract readonly branches: readonly (Plan | undefined)[]

  abstract choose(value: unknown): Plan | undefined

  /** Where a JSON Patch pointer leads, if every branch agrees. */
  follow(steps: Path, run: Run, followed: Followed): Target | undefined {
    const known = followed[steps.length] ?? new Map<object, Target | undefined>()
    followed[steps.length] = known
    if (known.has(this)) return known.get(this)
    const [first, ...others] = this.branches.map((branch) => follow(steps, branch, run, followed))
    const agrees = (other?: Target) =>
      other && other.plan === first?.plan && stringifyJson(other.path) === stringifyJson(first?.path)
    return known.set(this, others.every(agrees) ? first : undefined).get(this)
  }
}
