import { REFUSAL_CODES, type RefusalCode } from '../negotiation/catalogue.js'
import { checkChoice, checkKeys } from '../options/checks.js'
import type { PolicyOptions } from './options.js'

/** The codes that are reported in place of being refused. */
export function compileReported(mode: PolicyOptions['mode'] = 'enforce'): ReadonlySet<RefusalCode> {
  const modes = typeof mode === 'string' ? { default: mode } : mode
  checkKeys(modes, 'mode', ['default', ...REFUSAL_CODES])
  for (const [code, value] of Object.entries(modes)) {
    checkChoice(value, modes === mode ? `mode.${code}` : 'mode', ['enforce', 'report'])
  }
  return new Set(REFUSAL_CODES.filter((code) => (modes[code] ?? modes.default) === 'report'))
}
