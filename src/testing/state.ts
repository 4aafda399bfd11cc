import { stringifyJson } from '../body/json-codecs.js'
import { isPlainObject } from '../body/plain-data.js'
import { isRecord } from '../options/checks.js'
import type { TestRequest, TestResponse } from './client.js'

const WHOLE_REFERENCE = /^\$([a-z_][\w.-]*)$/i
const EMBEDDED_REFERENCE = /(\\?)\$\{([^}]+)\}/g
// A step runs to the next dot that is neither escaped nor inside ${…}.
const STEP = /(?:\\\.|\$\{[^}]*\}|[^.])+/g

export const asText = (value: unknown) => (typeof value === 'object' ? stringifyJson(value) : String(value))

function child(value: unknown, step: string): unknown {
  if (Array.isArray(value)) return /^\d+$/.test(step) ? value[Number(step)] : undefined
  return isRecord(value) && Object.hasOwn(value, step) ? value[step] : undefined
}

/** What one section has seen: its last request and response, and its stash. */
export class SectionState {
  readonly stash = new Map<string, unknown>()
  request: TestRequest | undefined
  response: TestResponse | undefined

  #lastResponse(): TestResponse {
    if (!this.response) throw new Error('There is no response yet. Put a [do] before this step')
    return this.response
  }

  #stashed(reference: string): unknown {
    if (this.stash.has(reference)) return this.stash.get(reference)
    if (reference === 'body') return this.#lastResponse().text
    const [name = '', ...steps] = reference.split('.')
    if (name === 'body') return this.#walk(this.#lastResponse().body, steps)
    if (this.stash.has(name)) return this.#walk(this.stash.get(name), steps)
    throw new Error(`Nothing is stashed as [${name}]`)
  }

  /** Replaces `$name` as a whole value or key, and `${name}` within a string. */
  resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.resolve(item))
    if (isPlainObject(value)) {
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [asText(this.resolve(key)), this.resolve(item)]),
      )
    }
    if (typeof value !== 'string') return value
    const whole = WHOLE_REFERENCE.exec(value)?.[1]
    if (whole) return this.#stashed(whole)
    return value.replace(EMBEDDED_REFERENCE, (match, escaped, name) =>
      escaped ? match.slice(1) : asText(this.#stashed(name)),
    )
  }

  #walk(start: unknown, steps: readonly string[]): unknown {
    return steps.reduce((value, step, index) => {
      if (step !== '_arbitrary_key_') return child(value, asText(this.resolve(step.replaceAll('\\.', '.'))))
      const [key] = isRecord(value) ? Object.keys(value) : []
      return key === undefined || index === steps.length - 1 ? key : child(value, key)
    }, start)
  }

  /** The value at a dot path into the last response. A missing step gives undefined. */
  lookUp(path: string): unknown {
    const { text, body } = this.#lastResponse()
    if (path === '$body') return text
    const steps = path.match(STEP) ?? []
    return this.#walk(body, steps[0] === '$body' ? steps.slice(1) : steps)
  }
}
