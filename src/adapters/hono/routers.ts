import { SmartRouter } from 'hono/router/smart-router'

/** `#hono-routers` for bundlers, Jest and workers, which give the app and us the same copy of Hono. */
export const loadRouterClasses = (): readonly (typeof SmartRouter)[] => [SmartRouter]
