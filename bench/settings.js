import { parseArgs } from 'node:util'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, profile: { type: 'string' }, launches: { type: 'string' } },
})

export const names = positionals
export const { quick, profile } = values
export const launches = Number(values.launches ?? (quick || profile ? 1 : 5))
if (!(Number.isInteger(launches) && launches > 0)) throw new Error('--launches takes a whole number above 0')
