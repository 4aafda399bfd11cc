import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { describeTwins } from './harness/stacks.js'

describeTwins(EXPRESS_4)
describeTwins(EXPRESS_5)
