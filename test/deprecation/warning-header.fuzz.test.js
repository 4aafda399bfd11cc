import fc from 'fast-check'
import { expect, test } from 'vitest'
import { formatWarnings } from '../../src/deprecation/warning-header.js'
import { DEFAULT_LIMITS } from '../../src/policy/limits.js'
import { FUZZ } from '../support/policies.js'

test('any texts give valid headers within 2 KiB, and short ones can be read back', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: 'binary', maxLength: 200, size: 'max' })), (texts) => {
      const values = formatWarnings(texts, 'acme-8', DEFAULT_LIMITS)
      for (const value of values) expect(value).toMatch(/^299 acme-8 "(?:[ !#-[\]-~]|\\["\\])*"$/)
      expect(values.map((value) => `Warning: ${value}\r\n`).join('').length).toBeLessThanOrEqual(2048)
      if (texts[0]?.length < 80)
        expect(decodeURIComponent(values[0].slice(12, -1).replace(/\\(.)/g, '$1'))).toBe(texts[0])
    }),
    FUZZ,
  )
})
