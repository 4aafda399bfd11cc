import { FETCH, NODE } from './frameworks/bare.js'
import { describeTwins } from './harness/stacks.js'

describeTwins(FETCH)
describeTwins(NODE)
