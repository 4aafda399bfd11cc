import { test } from 'vitest'
import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { describeTwins, expectTwins, MOUNT } from './harness/stacks.js'

describeTwins(EXPRESS_4)
describeTwins(EXPRESS_5)

test.each([EXPRESS_4, EXPRESS_5])('$name: a wrapped parser has its say behind two mounts', (framework) =>
  expectTwins(framework, [MOUNT, 'express.json with verify, in a function of its own'], {
    way: 'an inner mount',
  }),
)
