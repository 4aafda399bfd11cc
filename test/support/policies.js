import { readFileSync } from 'node:fs'
import { createPolicy } from 'compatible-with'
import { cbor, csv, smile, text, tsv, yaml } from 'compatible-with/codecs'

export const fixtures = JSON.parse(
  readFileSync(new URL('../fixtures/negotiation.json', import.meta.url), 'utf8'),
)

export const acme = (options) => createPolicy({ vendor: 'acme', version: '8.4.0', ...options })

/** The fixtures' policy, with a codec for every format. */
export const everyFormat = (options) =>
  createPolicy({ ...fixtures.policy, codecs: [yaml(), cbor(), smile(), text(), csv(), tsv()], ...options })

export function recordingLogger() {
  const events = []
  const errors = []
  return {
    events,
    errors,
    warn: (event, message) => events.push({ ...event, message }),
    error: ({ err }) => errors.push(err),
  }
}

/** The seed is fixed unless the fuzz script asks for a long run. */
export const FUZZ = process.env.FUZZ_RUNS
  ? { numRuns: Number(process.env.FUZZ_RUNS) }
  : { seed: 7231, numRuns: 500 }
