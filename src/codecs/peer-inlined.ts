import * as cborg from 'cborg'

/**
 * `#cborg` for bundlers, Jest and workers. The build puts cborg itself in this file, since they have no way to
 * load it as an option: `require` cannot find it, and `import` would fail every bundle that lacks it.
 */
export const loadCborg = (): typeof cborg => cborg
