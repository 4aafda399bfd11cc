import { RefusalError } from '../negotiation/refusal.js'
import type { Codec } from './codec-contract.js'
import { stringifyJson } from './json-codecs.js'
import { numberMark } from './mark.js'
import { type FilePart, joinMultipart, splitMultipart } from './multipart.js'

export const MULTIPART = 'multipart/form-data'
const URLENCODED = 'application/x-www-form-urlencoded'

export const isForm = (type: string | undefined) => type === MULTIPART || type === URLENCODED

type Entry<File> = readonly [name: string, value: string | File]

/** Turns one form's entries into a flat record that can be converted, and back. A name that repeats has a list. */
export class FormFields<File> {
  /** By the text that stands for each in the record, so that a file follows its field's new name. */
  readonly #files = new Map<unknown, File>()

  read(entries: Iterable<Entry<File>>): Record<string, unknown> {
    const fields = new Map<string, string[]>()
    for (const [name, value] of entries) {
      const text = typeof value === 'string' ? value : `${numberMark()}file-${this.#files.size}`
      if (typeof value !== 'string') this.#files.set(text, value)
      if (!fields.get(name)?.push(text)) fields.set(name, [text])
    }
    return Object.fromEntries(Array.from(fields, ([name, all]) => [name, all.length > 1 ? all : all[0]]))
  }

  write(fields: unknown): Entry<File>[] {
    const toEntry = (name: string, value: unknown): Entry<File> => [
      name,
      this.#files.get(value) ?? (typeof value === 'string' ? value : stringifyJson(value)),
    ]
    return Object.entries(fields as object).flatMap(([name, values]) =>
      [values].flat().map((value) => toEntry(name, value)),
    )
  }
}

/** A codec for one form, which it writes back with the same boundary. */
export function formCodec(type: string): Codec {
  const fields = new FormFields<FilePart>()
  if (type === URLENCODED) {
    return {
      types: [type],
      decode: (body) => fields.read(new URLSearchParams(`?${body.text()}`)),
      encode: (value) => new URLSearchParams(fields.write(value) as [string, string][]).toString(),
    }
  }
  return {
    types: [type],
    decode: ({ bytes, parameters }) => fields.read(splitMultipart(bytes, parameters.boundary ?? '')),
    encode(value, { boundary = '' }) {
      const parts = fields.write(value)
      const holdsBoundary = parts.some(
        ([, text]) => typeof text === 'string' && `\r\n${text}`.includes(`\r\n--${boundary}`),
      )
      if (holdsBoundary)
        throw new RefusalError('body_invalid', "A field holds the form's boundary. Choose another.")
      return joinMultipart(parts, boundary)
    },
  }
}
