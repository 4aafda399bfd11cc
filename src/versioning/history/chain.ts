import type { HeaderRules } from '../../negotiation/header-rules.js'
import type { PathSpelling } from '../../routes/spelling.js'
import { type Conversion, conversionOf, type Target } from '../conversion.js'
import { remember } from '../remember.js'
import { compose } from './compose.js'
import { type DeclaredKey, declaredKeys } from './keys-today.js'
import type { Migrations } from './migrate.js'
import { besideKeptHandler, besideMigration, convertsBody } from './own-code.js'
import type { Sequence } from './sequence.js'
import type { Steps } from './steps.js'
import { versionStage } from './version-links.js'
import type { Choice } from './versions.js'

/** A request, as the chain looks it up. Its method and path are as they were sent. */
export interface ChainRequest extends Target {
  readonly version: number
  readonly hasBody?: boolean | undefined
  readonly spellings: readonly PathSpelling[]
}

type AnyChoice = Choice<unknown, unknown>

const NO_CHOICE = {}
/** The version of a stage that belongs to no step. A request meets it first, and an answer last. */
const BEFORE_ALL = -1

/** The steps from each served version to the current one, as one route has them. */
export class Chain {
  readonly #rules: HeaderRules
  readonly #steps: Steps
  readonly #migrations: Migrations
  /** The last version that has the route. */
  readonly #until: number
  /** They stand for what a composition depends on beside its stages: how the URL names the version. */
  readonly #key: string
  readonly #keyInPath: string
  #hasMoves: boolean | undefined
  #withOwnCode: WeakMap<object, Map<number, WeakMap<Sequence, Sequence>>> | undefined

  constructor(rules: HeaderRules, steps: Steps, migrations: Migrations, until: number) {
    this.#rules = rules
    this.#steps = steps
    this.#migrations = migrations
    this.#until = until
    this.#key = `?${rules.versionFrom.query ?? ''}`
    this.#keyInPath = `/${this.#key}`
  }

  /** Whether a request may get another method or path, so that it must be converted before it is routed. */
  get hasMoves(): boolean {
    this.#hasMoves ??= this.convertsCurrent || this.#steps.compile().some(({ step }) => step.hasMoves)
    return this.#hasMoves
  }

  /** Whether a request of the current version may have a conversion too, as where the path names the version. */
  get convertsCurrent(): boolean {
    return this.#rules.versionPath !== undefined
  }

  /** The keys of `operations`, for each of which the app must have a route. */
  declaredKeys(): Iterable<DeclaredKey> {
    return declaredKeys(this.#steps.compile())
  }

  /** The path under which `changes` knows the route of a current request. */
  patternAt(target: Target, spellings: readonly PathSpelling[]): string | undefined {
    return this.#steps.compile().at(-1)?.step.patternAt?.(target, spellings)
  }

  /** All the steps of one request as one conversion. `choice` is the route's own code for its version. */
  find(request: ChainRequest, choice?: AnyChoice): Conversion | undefined {
    const { version, path, spellings } = request
    const { current, versionPath } = this.#rules
    const isInPath = versionPath?.read(path) !== undefined
    if (version === current && !isInPath) return undefined

    const target = versionPath && isInPath ? { ...request, path: versionPath.toApp(path) } : request
    const isInUrl = isInPath || this.#keepsQuery
    const found = this.#steps.find(version, target, spellings)
    let { sequence } = found
    if (choice?.previous || this.#migrations.size > 0 || this.#until < current) {
      sequence = this.#rememberingOwnCode(sequence, version, choice)
    }

    const key = isInPath ? this.#keyInPath : this.#key
    const composed = remember(sequence.composed, found.earlier, () => new Map())
    if (!composed.has(key)) {
      const first = { version: BEFORE_ALL, conversion: versionStage(isInPath ? versionPath : undefined) }
      const stages = [...(isInUrl ? [first] : []), ...sequence.stages()]
      const earlier = found.earlier.stages().map(({ conversion }) => conversion)
      composed.set(key, compose(stages, this.#rules, { earlier, hasLinks: this.#steps.hasLinks }))
    }
    return composed.get(key)
  }

  /** Whether links get a version that the query names. With `migrate` alone, they are the app's own business. */
  get #keepsQuery(): boolean {
    const { versionFrom, history } = this.#rules
    return versionFrom.query !== undefined && (history.isListed || this.#steps.compile().length > 0)
  }

  #rememberingOwnCode(declared: Sequence, version: number, choice: AnyChoice | undefined): Sequence {
    this.#withOwnCode ??= new WeakMap()
    const byVersion = remember(this.#withOwnCode, choice?.previous ? choice : NO_CHOICE, () => new Map())
    const bySequence = remember(byVersion, version, () => new WeakMap())
    return remember(bySequence, declared, () => this.#addOwnCode(declared, version, choice))
  }

  /** Puts the route's migrations in place of its steps, and ends them at the version that its handler speaks. */
  #addOwnCode(declared: Sequence, from: number, choice: AnyChoice | undefined): Sequence {
    const { history } = this.#rules
    const conversions = new Map(declared.stages().map((stage) => [stage.version, stage.conversion]))
    const steps = new Map(this.#steps.compile().map(({ version, step }) => [version, step]))
    const keptFor = choice?.keptFor ?? Infinity
    let sequence = this.#steps.none
    const add = (version: number, conversion: Conversion | undefined) => {
      if (conversion) sequence = sequence.followedBy(version, conversion)
    }
    for (const { number: version } of history.all.slice(0, -1).filter(({ number }) => number >= from)) {
      const conversion = conversions.get(version)
      const step = steps.get(version)
      const chosen = choice?.migrations?.get(version)
      const migration = chosen
        ? { conversion: conversionOf(chosen), replacesStep: true }
        : this.#migrations.get(version)
      // Without `versions`, a migration also converts for a route that has been removed.
      const isPastUntil = version >= this.#until && (history.isListed || !migration)
      if (version >= keptFor || isPastUntil) {
        if (version === keptFor) add(version, choice?.kept && conversionOf(choice.kept))
        add(version, besideKeptHandler(conversion, step))
      } else if (migration?.replacesStep) {
        add(version, migration.conversion)
        add(version, besideMigration(conversion, step))
      } else {
        if (!convertsBody(conversion)) add(version, migration?.conversion)
        add(version, conversion)
      }
    }
    return sequence
  }
}
