import type { HeaderRules } from '../../negotiation/header-rules.js'
import { check, isRecord } from '../../options/checks.js'
import type { PathSpelling } from '../../routes/spelling.js'
import { compileStep } from '../compile-step.js'
import type { Target } from '../conversion.js'
import type { Changes } from '../declare/changes.js'
import { checkConfirmed, readChanges } from '../declare/read-changes.js'
import { remember } from '../remember.js'
import type { Step } from '../step.js'
import { withErrorPlaces } from './error-places.js'
import { pathShaper } from './path-shape.js'
import { Sequence } from './sequence.js'
import type { VersionList } from './version-list.js'
import type { VersionPath } from './version-path.js'

export type { Changes }

/** One older version, and what changed in the next. */
export interface DeclaredStep {
  readonly name: string
  readonly next: string
  readonly version: number
  readonly changes: Changes[string] | undefined
}

/** Compiles the step of each older version, the oldest first. A version without one is served as the next. */
export type StepSource = (
  steps: readonly DeclaredStep[],
  history: VersionList,
  versionPath: VersionPath | undefined,
) => readonly (Step | undefined)[]

export interface NumberedStep {
  /** The version that it leads from. */
  readonly version: number
  readonly step: Step
}

/** A request as the app's router would see it in the client's version. Without `hasBody`, that is not known. */
interface Sent extends Target {
  readonly hasBody?: boolean | undefined
}

interface Found {
  /** The conversions on the way to the current version. */
  readonly sequence: Sequence
  /** Those of the steps before the request's version, back to the first that declares `links` for its operation. */
  readonly earlier: Sequence
}

const MAX_CACHED_TARGETS = 1000
const MAX_CACHED_PATH = 256
const NO_CHANGES: Changes = {}

const withoutDocuments: StepSource = (steps) =>
  steps.map(({ name, changes }) => changes && compileStep(readChanges(changes, `changes.${name}`)))

// A policy and all that is derived from it compile their steps once.
const known = new WeakMap<Changes, WeakMap<StepSource, WeakMap<VersionList, Map<string, Steps>>>>()

function declare(changes: Changes, history: VersionList): DeclaredStep[] {
  const byVersion = new Map(
    Object.entries(changes).map(([key, step]) => [history.checkOlder(key, `changes.${key}`), step]),
  )
  // What is wrong with or without a document throws now. Only a document can say which other schemas there are.
  for (const [key, step] of Object.entries(changes)) {
    checkConfirmed(readChanges(step, `changes.${key}`, { hasSchema: () => true }))
  }
  const steps = history.all.slice(0, -1).map((version) => ({
    name: version.name,
    next: history.after(version.number).name,
    version: version.number,
    changes: byVersion.get(version),
  }))
  return withErrorPlaces(steps)
}

/** The steps of a policy, and which of their conversions a request meets. */
export class Steps {
  readonly source: StepSource
  /** The sequence of no conversions, from which all others grow. */
  readonly none = new Sequence()
  readonly #nothing: Found = { sequence: this.none, earlier: this.none }
  readonly #rules: HeaderRules
  readonly #declared: readonly DeclaredStep[]
  #compiled: readonly NumberedStep[] | undefined
  /** The version of the oldest step that declares `links`. */
  #firstWithLinks = Infinity
  #shapeOf: ((path: string) => string) | undefined
  readonly #byTarget = new Map<string, { spellings: readonly PathSpelling[]; found: Found }>()

  private constructor(rules: HeaderRules, changes: Changes, source: StepSource) {
    this.source = source
    this.#rules = rules
    this.#declared = declare(changes, rules.history)
  }

  static of(rules: HeaderRules, changes = NO_CHANGES, source = withoutDocuments): Steps {
    check(isRecord(changes), 'changes', 'an object of changes by version', changes)
    const bySource = remember(known, changes, () => new WeakMap())
    const byHistory = remember(bySource, source, () => new WeakMap())
    const byPath = remember(byHistory, rules.history, () => new Map())
    return remember(
      byPath,
      JSON.stringify(rules.versionFrom.path ?? ''),
      () => new Steps(rules, changes, source),
    )
  }

  /** The oldest first. The first call throws for a wrong declaration. */
  compile(): readonly NumberedStep[] {
    if (this.#compiled) return this.#compiled
    const { history, versionPath } = this.#rules
    const compiled = this.source(this.#declared, history, versionPath).flatMap((step, place) =>
      step ? { version: (this.#declared[place] as DeclaredStep).version, step } : [],
    )
    const [fault] = compiled.flatMap(({ step }) => step.faults ?? [])
    if (fault) throw fault
    this.#firstWithLinks = compiled.find(({ step }) => step.hasLinks)?.version ?? Infinity
    const patterns = compiled.map(({ step }) => step.patterns)
    if (patterns.every((each) => each !== undefined)) this.#shapeOf = pathShaper(patterns.flat())
    this.#compiled = compiled
    return compiled
  }

  get hasLinks(): boolean {
    return this.#firstWithLinks !== Infinity
  }

  /** What a request of this version meets. */
  find(version: number, target: Sent, spellings: readonly PathSpelling[]): Found {
    const steps = this.compile()
    const looksBack = version > this.#firstWithLinks
    if (!looksBack && version > (steps.at(-1)?.version ?? -Infinity)) return this.#nothing
    // With one step to ask, remembering would cost more than it saves.
    const isShort = !looksBack && version > (steps.at(-2)?.version ?? -Infinity)
    if (isShort || target.path.length > MAX_CACHED_PATH) return this.#search(version, target, spellings)
    const key = `${version} ${target.hasBody} ${target.method} ${this.#shapeOf?.(target.path) ?? target.path}`
    const cached = this.#byTarget.get(key)
    if (cached?.spellings === spellings) return cached.found
    if (this.#byTarget.size === MAX_CACHED_TARGETS) this.#byTarget.clear()
    const found = this.#search(version, target, spellings)
    this.#byTarget.set(key, { spellings, found })
    return found
  }

  #search(version: number, target: Sent, spellings: readonly PathSpelling[]): Found {
    const sequence = this.#walk(version, target, spellings)
    if (version <= this.#firstWithLinks) return { sequence, earlier: this.none }
    return { sequence, earlier: this.#walkBack(version, target, spellings) }
  }

  /** Follows a request back through the routes that it had in older versions, as long as `links` may be found there. */
  #walkBack(before: number, sent: Target, spellings: readonly PathSpelling[]): Sequence {
    const steps = this.compile().filter(({ version }) => version >= this.#firstWithLinks && version < before)
    const tried = new Set<string>()
    const back = (at: number, newer: Target): Sequence => {
      const { version, step } = steps[at] as NumberedStep
      for (const target of step.olderTargets?.(newer, spellings) ?? [newer]) {
        const key = `${version} ${target.method} ${target.path}`
        if (tried.has(key)) continue
        tried.add(key)
        const earlier = at > 0 ? back(at - 1, target) : this.none
        const conversion = step.find(target, spellings)
        if (conversion?.response && (step.hasLinks || earlier !== this.none))
          return earlier.followedBy(version, conversion)
        if (earlier !== this.none) return earlier
      }
      return this.none
    }
    return back(steps.length - 1, sent)
  }

  #walk(from: number, sent: Sent, spellings: readonly PathSpelling[]): Sequence {
    let sequence = this.none
    let target: Target = sent
    for (const { version, step } of this.compile()) {
      const found = version < from ? undefined : step.find(target, spellings)
      if (!found) continue
      const conversion = (sent.hasBody === false && found.withoutBody) || found
      sequence = sequence.followedBy(version, conversion)
      target = conversion.move?.target(target) ?? target
    }
    return sequence
  }
}
