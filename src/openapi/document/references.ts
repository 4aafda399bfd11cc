import { dirname, isAbsolute, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isRecord } from '../../options/checks.js'
import { messageOf, quote } from '../../text/quote.js'
import { DocumentNode, type Report } from './node.js'
import { fromPointer } from './place.js'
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

/** The schemas that name themselves, by their `$id` or by `#` and their anchor. */
function findNamed(top: DocumentNode): Map<string, DocumentNode> {
  const named = new Map<string, DocumentNode>()
  const seen = new Set<unknown>()
  const nodes = [top]
  for (const node of nodes) {
    if (typeof node.value !== 'object' || node.value === null || seen.has(node.value)) continue
    seen.add(node.value)
    for (const [key, value] of Object.entries(node.value)) {
      if (typeof value !== 'string') nodes.push(node.get(key))
      else if (key === '$id') named.set(value.replace(/#$/, ''), node)
      else if (key === '$anchor' || key === '$dynamicAnchor') named.set(`#${value}`, node)
    }
  }
  return named
}

/** The schema around a node whose `$id` is the base of its references (JSON Schema 2020-12 §8.2.1). */
function resourceOf(node: DocumentNode | undefined): DocumentNode | undefined {
  return !node || typeof node.get('$id').value === 'string' ? node : resourceOf(node.parent)
}

/** Follows references within and between files. It never fetches a URL. */
export class References {
  readonly root: DocumentNode
  readonly #report: Report
  readonly #files = new Map<string, DocumentNode>()
  readonly #named = new Map<unknown, Map<string, DocumentNode>>()

  constructor(source: Source, report: Report) {
    this.root = new DocumentNode(source, report)
    this.#report = report
    this.#files.set(resolve(source.file), this.root)
  }

  #open(file: string): DocumentNode {
    const top = this.#files.get(resolve(file)) ?? new DocumentNode(readSource(file), this.#report)
    this.#files.set(resolve(file), top)
    return top
  }

  #byName(top: DocumentNode, name: string): DocumentNode | undefined {
    if (!this.#named.has(top.value)) this.#named.set(top.value, findNamed(top))
    return this.#named.get(top.value)?.get(name)
  }

  #within(top: DocumentNode, fragment: string): DocumentNode | undefined {
    if (fragment !== '' && !fragment.startsWith('/')) return this.#byName(top, `#${fragment}`)
    let node = top
    for (const key of fromPointer(fragment)) {
      // A pointer may lead through another reference.
      const reference = node.get(key).exists ? undefined : referenceIn(node)
      node = (reference === undefined ? node : this.find(node, reference)).get(key)
    }
    return node.exists ? node : undefined
  }

  #locate(from: DocumentNode, address: string): DocumentNode {
    const { file } = from.source
    if (address === '') return this.#open(file)
    const base = String(resourceOf(from)?.get('$id').value)
    const id = URL.canParse(address, base) ? new URL(address, base).href : address
    const named = this.#byName(this.#open(file), id) ?? this.#byName(this.root, id)
    if (named) return named
    if (address.startsWith('file:')) return this.#open(fileURLToPath(address))
    if (/^(?:[a-z][a-z\d+.-]+:|\/\/)/i.test(address))
      throw new Error('a URL is never fetched. Save it beside the document, and refer to that file')
    const path = decode(address)
    return this.#open(isAbsolute(path) ? path : join(dirname(file), path))
  }

  /** Throws an error that says why, where the reference leads nowhere. */
  find(from: DocumentNode, reference: string): DocumentNode {
    const [address = '', ...rest] = reference.split('#')
    const fragment = decode(rest.join('#'))
    const resource = address === '' ? resourceOf(from) : undefined
    const target =
      (resource && this.#within(resource, fragment)) ?? this.#within(this.#locate(from, address), fragment)
    if (!target) throw new Error('nothing is there')
    return target
  }

  /** One step along a reference. One that leads nowhere is reported. */
  step(from: DocumentNode, reference: string, fatal = true): DocumentNode | undefined {
    try {
      return this.find(from, reference)
    } catch (error) {
      const why = error instanceof RangeError ? 'it leads back to itself' : messageOf(error)
      return from.fail(`cannot follow the reference ${quote(reference)}: ${why}`, fatal)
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
      node = this.step(node, reference)
    }
    return undefined
  }
}
