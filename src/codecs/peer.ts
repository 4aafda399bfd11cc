import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import type * as Cborg from 'cborg'

/**
 * `#cborg` under Node: loads the optional peer when its codec is created, so that a missing one fails at
 * start-up. Everywhere else `#cborg` is peer-inlined.ts.
 */
export function loadCborg(): typeof Cborg {
  let url: string
  try {
    // require() alone cannot find a package that has only an "import" condition.
    url = import.meta.resolve('cborg')
  } catch (cause) {
    throw new Error('compatible-with: cbor() needs the package cborg. Run: npm install cborg', { cause })
  }
  return createRequire(import.meta.url)(fileURLToPath(url))
}
