import { check, checkStrings, checkType, isRecord } from '../options/checks.js'
import type { Codec } from './codec-contract.js'
import { json, ndjson } from './json-codecs.js'

export type { BodyLimits, Codec, EncodedBody, Numbers } from './codec-contract.js'

export type Codecs = ReadonlyMap<string, Codec>

export function compileCodecs(codecs: readonly Codec[] = []): Codecs {
  check(Array.isArray(codecs), 'codecs', 'a list of codecs', codecs)
  for (const [index, codec] of codecs.entries()) {
    const name = `codecs[${index}]`
    check(isRecord(codec), name, 'a codec, such as the result of yaml()', codec)
    checkStrings(codec.types, `${name}.types`)
    checkType(codec.decode, `${name}.decode`, 'function')
    checkType(codec.encode, `${name}.encode`, 'function')
  }
  const all: readonly Codec[] = [json, ndjson, ...codecs]
  return new Map(all.flatMap((codec) => codec.types.map((type) => [type.toLowerCase(), codec] as const)))
}

export function codecFor(codecs: Codecs, type: string): Codec | undefined {
  const own = codecs.get(type)
  if (own || !type.includes('+')) return own
  // RFC 6838 §4.2.8: the suffix names the underlying syntax.
  return codecs.get(`application/${type.slice(type.lastIndexOf('+') + 1)}`)
}
