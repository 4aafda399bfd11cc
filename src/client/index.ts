export { type PinnedFetchOptions, pinnedFetch } from './pinned-fetch.js'
export type { ApiWarning } from './warnings.js'
