import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isRecord } from '../../options/checks.js'
import { messageOf, quote } from '../../text/quote.js'
import { findIdentified, resolveId, resourceOf } from './identifiers.js'
import { DocumentNode, type Report } from './node.js'
import { fromPointer, type Unresolved } from './place.js'
import { readSource, type Source } from './source.js'

export const referenceIn = ({ value }: DocumentNode) =>
  isRecord(value) && typeof value.$ref === 'string' ? value.$ref : undefined

function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** Says that the target of a reference is absent, which leaves the rest of a document usable. */
class MissingTarget extends Error {}

/** Follows references within and between files. It never fetches a URL. */
export class References {
  readonly root: DocumentNode
  /** The references that were asked for and lead nowhere, by the object that holds each. */
  readonly unresolved = new Map<unknown, Unresolved>()
  readonly #report: Report
  readonly #files = new Map<string, DocumentNode>()
  readonly #identified = new Map<unknown, Map<string, DocumentNode>>()

  constructor(source: Source, report: Report) {
    this.root = new DocumentNode(source, report)
    this.#report = report
    this.#files.set(resolve(source.file), this.root)
  }

  #open(file: string): DocumentNode {
    const known = this.#files.get(resolve(file))
    if (known) return known
    try {
      const top = new DocumentNode(readSource(file), this.#report)
      this.#files.set(resolve(file), top)
      return top
    } catch (error) {
      throw messageOf(error).includes('there is no such file') ? new MissingTarget(messageOf(error)) : error
    }
  }

  #byId(top: DocumentNode, id: string): DocumentNode | undefined {
    if (!this.#identified.has(top.value)) this.#identified.set(top.value, findIdentified(top))
    return this.#identified.get(top.value)?.get(id)
  }

  #within(top: DocumentNode, fragment: string): DocumentNode | undefined {
    if (fragment !== '' && !fragment.startsWith('/')) return this.#byId(top, `#${fragment}`)
    let node = top
    for (const key of fromPointer(fragment)) {
      // A pointer may lead through another reference.
      const reference = node.get(key).exists ? undefined : referenceIn(node)
      node = (reference === undefined ? node : this.find(node, reference)).get(key)
    }
    return node.exists ? node : undefined
  }

  #locate(from: DocumentNode, address: string): DocumentNode {
    const top = this.#open(from.source.file)
    if (address === '') return top
    // Fastify and TypeBox refer to an `$id` by its text, whatever the base is.
    for (const id of [resolveId(from, address), address]) {
      const identified = this.#byId(top, id) ?? this.#byId(this.root, id)
      if (identified) return identified
    }
    if (address.startsWith('file:')) return this.#open(fileURLToPath(address))
    if (/^(?:[a-z][a-z\d+.-]+:|\/\/)/i.test(address))
      throw new Error('a URL is never fetched. Save it beside the document, and refer to that file')
    return this.#open(from.source.beside(decode(address)))
  }

  /** Throws an error that says why, where the reference leads nowhere. */
  find(from: DocumentNode, reference: string): DocumentNode {
    const [address = '', ...rest] = reference.split('#')
    const fragment = decode(rest.join('#'))
    const resource = address === '' ? resourceOf(from) : undefined
    const target =
      (resource && this.#within(resource, fragment)) ?? this.#within(this.#locate(from, address), fragment)
    if (!target) throw new MissingTarget('nothing is there')
    return target
  }

  /** The target of one reference. A missing one is kept in `unresolved`, and any other fault is reported. */
  step(from: DocumentNode, reference: string, fatal = true): DocumentNode | undefined {
    try {
      return this.find(from, reference)
    } catch (error) {
      const why = error instanceof RangeError ? 'it leads back to itself' : messageOf(error)
      const problem = `cannot follow the reference ${quote(reference)}: ${why}`
      if (!fatal || !(error instanceof MissingTarget)) return from.fail(problem, fatal)
      this.unresolved.set(from.value, { reference, problem, place: from })
      return undefined
    }
  }

  /** What a node stands for, at the end of its references. `goesOn` can stop at one on the way. */
  follow(start: DocumentNode, goesOn = (_: DocumentNode) => true): DocumentNode | undefined {
    const seen = new Set<unknown>()
    for (let node: DocumentNode | undefined = start; node; ) {
      const reference = referenceIn(node)
      if (reference === undefined || !goesOn(node)) return node
      if (seen.has(node.value)) return start.fail(`the reference ${quote(reference)} leads back to itself`)
      seen.add(node.value)
      const from: DocumentNode = node
      node = this.step(from, reference)
      const unresolved = node ? undefined : this.unresolved.get(from.value)
      if (unresolved) this.unresolved.set(start.value, unresolved)
    }
    return undefined
  }
}
