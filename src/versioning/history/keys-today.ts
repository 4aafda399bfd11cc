import { ANY_ROUTER } from '../../routes/spelling.js'
import type { Target } from '../conversion.js'
import type { NumberedStep } from './steps.js'

// A key of `operations` is a route of the version that its step leads to. Later steps may have moved that route.

/** What has become of one request for a key. */
export interface Followed {
  readonly today: Target
  /** Set where a later step brought in the key's path, and the key's own step has nothing for the one before. */
  readonly formerly?: Target | undefined
}

export interface DeclaredKey {
  readonly key: string
  follow(target: Target): Followed
}

function follow(start: Target, own: NumberedStep, later: readonly NumberedStep[]): Followed {
  let today = start
  let formerly: Target | undefined
  for (const { step } of later) {
    const move = step.find(today, ANY_ROUTER)?.move
    const olds = step.olderTargets?.(today, ANY_ROUTER).filter(({ path }) => path !== start.path) ?? []
    const isKnown = olds.some((old) => own.step.patternAt?.(old, ANY_ROUTER))
    if (today.path === start.path && !isKnown) formerly ??= olds[0]
    today = move?.target(today) ?? today
  }
  return { today, formerly }
}

/** The keys of all steps. Those that no move stands between are given once. */
export function* declaredKeys(steps: readonly NumberedStep[]): Generator<DeclaredKey> {
  let later: readonly NumberedStep[] = []
  const seen = new Set<string>()
  for (const own of steps.toReversed()) {
    const moving = later
    for (const key of own.step.operationKeys) {
      if (!seen.has(key)) yield { key, follow: (target) => follow(target, own, moving) }
      seen.add(key)
    }
    if (!own.step.hasMoves) continue
    later = [own, ...later]
    seen.clear()
  }
}
