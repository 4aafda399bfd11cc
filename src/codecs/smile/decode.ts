import type { EncodedBody, Numbers } from '../../body/codec.js'
import { tooDeep } from '../../body/guard.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { decimalOf, narrowInteger } from '../numbers.js'
import { repeatLimit } from '../repeats.js'
import { Reader, unzigzag } from './reader.js'
import { END_OF_CONTENT, MAX_SHARED, NAME, SHARES_NAMES, SHARES_VALUES, SIGNATURE, VALUE } from './tokens.js'

/** A longer name can be shared at any length, and each use of it costs one byte. */
const MAX_SHORT_NAME = 64

function share(table: string[] | undefined, text: string): string {
  if (table?.length === MAX_SHARED) table.length = 0
  table?.push(text)
  return text
}

// smile-js is not used: it misreads decimals and repeated names, repairs bad UTF-8, and lets a body set a prototype.
class Decoder extends Reader {
  readonly #maxDepth: number
  readonly #maxRepeated: number
  readonly #numbers: Numbers | undefined
  readonly #names: string[] | undefined
  readonly #values: string[] | undefined
  #repeated = 0

  constructor({ bytes, limits, numbers }: EncodedBody) {
    super(bytes)
    if (!SIGNATURE.every((byte) => this.accept(byte))) throw this.fault('the header ":)\\n" is missing')
    const flags = this.byte()
    if (flags >> 4 !== 0) throw this.fault(`format version ${flags >> 4} is unknown`)
    this.#maxDepth = limits.bodyDepth
    this.#maxRepeated = repeatLimit(bytes.length, limits)
    this.#numbers = numbers
    this.#names = flags & SHARES_NAMES ? [] : undefined
    this.#values = flags & SHARES_VALUES ? [] : undefined
  }

  #shared(table: string[] | undefined, index: number): string {
    const text = table?.[index]
    if (text === undefined) throw this.fault('a back reference points at nothing')
    if (text.length > MAX_SHORT_NAME) this.#repeated += text.length
    if (this.#repeated <= this.#maxRepeated) return text
    const detail = `The body repeats over ${this.#maxRepeated} characters of long field names. Use shorter names.`
    throw new RefusalError('body_too_complex', detail)
  }

  #name(): string {
    const token = this.byte()
    if (token === NAME.empty) return ''
    if (token === NAME.long) return share(this.#names, this.longText())
    if ((token & 0xfc) === NAME.longShared) return this.#shared(this.#names, ((token & 3) << 8) | this.byte())
    if (token < NAME.shared || token > NAME.lastShortUnicode) throw this.fault('a field name was expected')
    if (token < NAME.shortAscii) return this.#shared(this.#names, token - NAME.shared)
    return share(this.#names, this.text((token & 0x3f) + (token < NAME.shortUnicode ? 1 : 2)))
  }

  #container(token: number, depth: number): unknown {
    if (depth > this.#maxDepth) throw tooDeep(this.#maxDepth)
    const items: unknown[] = []
    if (token === VALUE.startArray) {
      while (!this.accept(VALUE.endArray)) items.push(this.value(depth + 1))
      return items
    }
    while (!this.accept(NAME.endObject)) items.push([this.#name(), this.value(depth + 1)])
    // Unlike an assignment, this makes "__proto__" an ordinary field.
    return Object.fromEntries(items as [string, unknown][])
  }

  value(depth: number): unknown {
    const token = this.byte()
    if (token >= VALUE.shared && token < VALUE.emptyString)
      return this.#shared(this.#values, token - VALUE.shared)
    if (token >= VALUE.shortAscii && token < VALUE.smallInteger) {
      return share(this.#values, this.text((token & 0x3f) + (token < VALUE.shortUnicode ? 1 : 2)))
    }
    if ((token & 0xe0) === VALUE.smallInteger) return Number(unzigzag(BigInt(token & 0x1f)))
    if ((token & 0xfc) === VALUE.longShared)
      return this.#shared(this.#values, ((token & 3) << 8) | this.byte())
    switch (token) {
      case VALUE.emptyString:
        return ''
      case VALUE.null:
        return null
      case VALUE.false:
      case VALUE.true:
        return token === VALUE.true
      case VALUE.int32:
      case VALUE.int64:
        return narrowInteger(unzigzag(this.varInt()))
      case VALUE.bigInteger:
        return narrowInteger(this.bigInteger())
      case VALUE.float32:
      case VALUE.float64:
        return this.float(token === VALUE.float32 ? 32 : 64)
      case VALUE.bigDecimal: {
        const scale = unzigzag(this.varInt())
        return decimalOf(this.bigInteger(), -scale, this.#numbers)
      }
      case VALUE.longAscii:
      case VALUE.longUnicode:
        return this.longText()
      case VALUE.binary:
        return this.binary()
      case VALUE.rawBinary:
        return Uint8Array.from(this.take(Number(this.varInt())))
      case VALUE.startArray:
      case VALUE.startObject:
        return this.#container(token, depth)
      default:
        throw this.fault('a value was expected')
    }
  }
}

export function decodeSmile(body: EncodedBody): unknown {
  const decoder = new Decoder(body)
  const value = decoder.value(1)
  decoder.accept(END_OF_CONTENT)
  if (!decoder.isDone) throw decoder.fault('more data follows the document')
  return value
}
