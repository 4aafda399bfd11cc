import { readFileSync } from 'node:fs'
import { MediaTypeError, parseMediaType } from 'compatible-with'
import { expect, test } from 'vitest'
import { inCorpus } from './corpus.js'

function essenceIfAccepted(input) {
  try {
    const { type, subtype } = parseMediaType(input)
    return `${type}/${subtype}`
  } catch (error) {
    if (error instanceof MediaTypeError) return undefined
    throw error
  }
}

test.each(['mime-types.json', 'generated-mime-types.json'])(
  'what we accept of %s has the type that WPT expects',
  (name) => {
    const accepted = JSON.parse(readFileSync(inCorpus('wpt-mimesniff', name), 'utf8'))
      .filter((entry) => typeof entry !== 'string')
      .map(({ input, output }) => ({ input, ours: essenceIfAccepted(input), theirs: output?.split(';')[0] }))
      .filter(({ ours }) => ours !== undefined)
    expect(accepted.length).toBeGreaterThan(0)
    expect(accepted.filter(({ ours, theirs }) => ours !== theirs)).toEqual([])
  },
)
