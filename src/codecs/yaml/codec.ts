import type { Codec } from '../../body/codec.js'
import { decodeYaml } from './decode.js'
import { encodeYaml } from './encode.js'

/**
 * Reads and writes `application/yaml`.
 *
 * @example
 * createPolicy({ vendor, version, produces: ['application/json', 'application/yaml'], codecs: [yaml()] })
 */
export function yaml(): Codec {
  return {
    types: ['application/yaml', 'application/x-yaml', 'text/yaml'],
    decode: decodeYaml,
    encode: encodeYaml,
  }
}
