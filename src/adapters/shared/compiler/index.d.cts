// A type cannot ask for TypeScript's version, but this folder's package.json can choose a file by it.
export type { SeesRoute } from '.'
