import { expect, test } from 'vitest'
import { USAGE } from '../../src/cli/usage.js'
import { describeSurface } from './surface.js'

const surface = describeSurface()

// All of this is promised. Update the snapshot only for an addition.
test('exports, types, codes and flags are as promised', async () => {
  const flags = [...new Set(USAGE.match(/--[a-z-]+/g))].sort()
  await expect(`${surface}\n# Flags\n${flags.join('\n')}\n`).toMatchFileSnapshot('surface.txt')
})

test('no public type has `any`', () => expect(surface).not.toMatch(/\bany\b/))
