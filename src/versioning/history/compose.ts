import type { HeaderRules } from '../../negotiation/header-rules.js'
import type { Conversion } from '../conversion.js'
import type { Stage } from './sequence.js'

export function compose(
  stages: readonly Stage[],
  _version: number,
  _rules: HeaderRules,
  _isInPath: boolean,
): Conversion | undefined {
  return stages[0]?.conversion
}
