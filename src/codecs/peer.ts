import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'

/** Loads an optional peer when its codec is created, so that a missing one fails at start-up. */
export function loadPeer<Module>(name: string, codec: string): Module {
  let url: string
  try {
    // require() alone cannot find a package that has only an "import" condition.
    url = import.meta.resolve(name)
  } catch (cause) {
    throw new Error(`compatible-with: ${codec}() needs the package ${name}. Run: npm install ${name}`, {
      cause,
    })
  }
  return createRequire(import.meta.url)(fileURLToPath(url))
}
