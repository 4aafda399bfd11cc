import { KOA_2, KOA_3 } from './frameworks/koa.js'
import { describeTwins } from './harness/stacks.js'

describeTwins(KOA_2)
describeTwins(KOA_3)
