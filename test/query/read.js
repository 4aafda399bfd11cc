import { settingsOf } from '../../src/policy/policy.js'
import { checkQuery } from '../../src/query/check.js'
import { acme } from '../support/policies.js'

export function read(query, search, version = 8) {
  const [faults, warnings] = [[], []]
  const context = { version, current: 8, exempt: [], warn: (...warning) => warnings.push(warning) }
  const values = checkQuery(settingsOf(acme({ query })).query, search, context, faults)
  return { values, warnings, code: faults[0]?.code, detail: faults[0]?.detail }
}
