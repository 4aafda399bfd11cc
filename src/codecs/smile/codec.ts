import type { Codec } from '../../body/codec.js'
import { fitsBinary } from '../binary.js'
import { decodeSmile } from './decode.js'
import { encodeSmile } from './encode.js'

/**
 * Reads and writes `application/smile`, Jackson's binary JSON.
 *
 * @example
 * createPolicy({ vendor, version, produces: ['application/json', 'application/smile'], codecs: [smile()] })
 */
export function smile(): Codec {
  return {
    types: ['application/smile', 'application/x-jackson-smile'],
    decode: decodeSmile,
    encode: (value) => (fitsBinary(value) ? encodeSmile(value) : undefined),
  }
}
