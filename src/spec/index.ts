export { checkSpec } from './check.js'
export { diffSpecs, type SpecChange } from './diff.js'
export { loadSpec } from './load.js'
export {
  type Spec,
  type SpecApi,
  type SpecDeprecation,
  SpecError,
  type SpecParameter,
  type SpecPath,
} from './model.js'
export { type SpecOptions, withSpec } from './with-spec.js'
