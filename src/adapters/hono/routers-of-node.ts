import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import type { SmartRouter } from 'hono/router/smart-router'

const NAME = 'hono/router/smart-router'

/** `#hono-routers` under Node, where `import` and `require` give an app two different copies of Hono. */
export function loadRouterClasses(): readonly (typeof SmartRouter)[] {
  const require = createRequire(import.meta.url)
  return [fileURLToPath(import.meta.resolve(NAME)), NAME].map((copy) => require(copy).SmartRouter)
}
