import { decodeBytes } from '../../src/body/decode.js'

export const decode = (codec, bytes, limits) =>
  decodeBytes(
    codec,
    Buffer.from(bytes),
    codec.types[0],
    {},
    { bodyBytes: 1 << 20, bodyDepth: 100, ...limits },
  )
