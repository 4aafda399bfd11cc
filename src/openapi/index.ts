export { loadOpenApi } from './document/load.js'
export type { OpenApiDocument } from './document/model.js'
export { OpenApiError } from './document/place.js'
