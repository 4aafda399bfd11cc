export { CompatibleWith, Negotiated, type RouteOptions } from './decorators.js'
export { CompatibleWithModule } from './module.js'
