import type { HeaderRules } from '../../negotiation/header-rules.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { isThenable } from '../../options/checks.js'
import type { VersionedLinks } from '../context.js'
import type { Conversion, ConversionContext, HeaderChanges, HeaderReader, SentHead } from '../conversion.js'
import { askingForOldName, ClientNames } from './client-names.js'
import type { Stage } from './sequence.js'
import { linksFor } from './version-links.js'

/** What is the same for all the requests of one composed conversion. */
export interface Composition {
  readonly stages: readonly Stage[]
  readonly rules: HeaderRules
  /** What the steps before the client's version do to this operation, the oldest first. Only their `links` count. */
  readonly earlier: readonly Conversion[]
  /** Whether a stage may have to convert links that another step declares. */
  readonly hasLinks: boolean
}

interface StageResult {
  readonly path?: string
  readonly search?: string
  readonly headers?: HeaderChanges
}

const PASSAGE = Symbol('passage')

export function withChanges(header: HeaderReader, changes: HeaderChanges | undefined): HeaderReader {
  if (!changes) return header
  return (name) => (Object.hasOwn(changes, name.toLowerCase()) ? changes[name.toLowerCase()] : header(name))
}

/** One request on its way through the stages and back. */
export class Passage {
  readonly composition: Composition
  readonly outer: ConversionContext
  /** For each stage, what it has made of the request's head so far. */
  readonly #results: (StageResult | undefined)[] = []
  /** The head as it comes to each stage, as far as any has asked. */
  readonly #heads: SentHead[] = []
  readonly #contexts: (StageContext | undefined)[] = []
  #names: ClientNames | undefined
  #links: { readonly value: VersionedLinks | undefined } | undefined

  private constructor(composition: Composition, outer: ConversionContext) {
    this.composition = composition
    this.outer = outer
  }

  /** It is kept on the request's context, which costs far less than a WeakMap entry for each request. */
  static of(composition: Composition, context: ConversionContext & { [PASSAGE]?: Passage }): Passage {
    if (context[PASSAGE]?.composition !== composition) context[PASSAGE] = new Passage(composition, context)
    return context[PASSAGE]
  }

  contextAt(place: number): ConversionContext {
    this.#contexts[place] ??= new StageContext(this, place)
    return this.#contexts[place]
  }

  note(place: number, result: StageResult): void {
    this.#results[place] = { ...this.#results[place], ...result }
    if (this.#heads.length > place + 1) this.#heads.length = place + 1
  }

  /** The request's head as it comes to a stage. */
  headAt(place: number): SentHead | undefined {
    const { sent } = this.outer
    if (!sent || place === 0) return sent
    const heads = this.#heads
    heads[0] = sent
    while (heads.length <= place) heads.push(this.#headAfter(heads.length - 1, heads.at(-1) as SentHead))
    return heads[place]
  }

  #headAfter(place: number, before: SentHead): SentHead {
    const target = this.composition.stages[place]?.conversion.move?.target(before) ?? before
    const { path = target.path, search = before.search, headers } = this.#results[place] ?? {}
    const header = withChanges((name) => before.header(name), headers)
    return { method: target.method, path, search, host: before.host, header }
  }

  /** Whether the request has one method from before the first of these stages until after the last. */
  keepsMethod(first: number, last: number): boolean {
    const { stages } = this.composition
    for (let place = first; place <= last; place++) {
      if (
        stages[place]?.conversion.move &&
        this.headAt(place + 1)?.method !== this.contextAt(first).sent?.method
      )
        return false
    }
    return true
  }

  noteRename(place: number, from: string, to: string): void {
    this.#names ??= new ClientNames()
    this.#names.noteRename(place, from, to)
  }

  inClientsNames(text: string, place: number): string {
    return this.#names?.reword(text, place) ?? text
  }

  /** Runs a stage's work on the request, so that its refusal speaks in the client's names too. */
  run<Result>(place: number, work: (context: ConversionContext) => Result): Result {
    const reworded = (error: unknown) => {
      if (!(error instanceof RefusalError)) throw error
      const worded = this.inClientsNames(error.detail, place)
      const detail = place > 0 ? askingForOldName(worded) : worded
      throw detail === error.detail ? error : new RefusalError(error.code, detail, error.headers)
    }
    try {
      const result = work(this.contextAt(place))
      return isThenable(result) ? (Promise.resolve(result).catch(reworded) as Result) : result
    } catch (error) {
      return reworded(error)
    }
  }

  get links(): VersionedLinks | undefined {
    const { rules } = this.composition
    const { sent, version } = this.outer
    this.#links ??= { value: sent && linksFor(rules, rules.history.nameOf(version), sent) }
    return this.#links.value
  }
}

/** What one stage knows of the request. To the stage, that comes from a client of its own older version. */
class StageContext implements ConversionContext {
  readonly version: number
  readonly versionName: string
  readonly nextVersion: string
  readonly requestType: string | undefined
  readonly #passage: Passage
  readonly #place: number

  constructor(passage: Passage, place: number) {
    const { outer, composition } = passage
    this.version = outer.version
    this.versionName = composition.rules.history.nameOf(outer.version)
    this.nextVersion = composition.rules.history.after(
      composition.stages[place]?.version ?? outer.version,
    ).name
    this.requestType = outer.requestType
    this.#passage = passage
    this.#place = place
  }

  get sent(): SentHead | undefined {
    return this.#passage.headAt(this.#place)
  }

  get params() {
    return this.#passage.outer.params
  }

  get links(): VersionedLinks | undefined {
    return this.#passage.links
  }

  warn(text: string): void {
    this.#passage.outer.warn(this.#passage.inClientsNames(String(text), this.#place))
  }

  used(change: string): void {
    this.#passage.outer.used(change)
  }

  advise(text: string): void {
    this.#passage.outer.advise?.(text)
  }

  renamed(from: string, to: string): void {
    this.#passage.noteRename(this.#place, from, to)
  }

  sharesConversion(path: string): boolean {
    return this.#passage.outer.sharesConversion?.(path) ?? false
  }
}
