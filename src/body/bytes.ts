import { isContainer, tooDeep } from './guard.js'
import { decodeLatin1 } from './text.js'

export const toBase64 = (bytes: Uint8Array) => btoa(decodeLatin1(bytes))

const AS_BASE64 = {
  value(this: Uint8Array) {
    return toBase64(this)
  },
  configurable: true,
  writable: true,
}

/** Makes the bytes in a decoded body base64 to any JSON.stringify. To all else they stay what they are. */
export function labelBytes(value: unknown, maxDepth: number, depth = 1): void {
  if (value instanceof Uint8Array) Reflect.defineProperty(value, 'toJSON', AS_BASE64)
  if (!isContainer(value)) return
  if (depth > maxDepth) throw tooDeep(maxDepth)
  for (const item of Array.isArray(value) ? value : Object.values(value))
    labelBytes(item, maxDepth, depth + 1)
}
