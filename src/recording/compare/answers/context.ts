import type { Site } from '../../../openapi/compare/difference.js'
import type { Entry } from '../../read/run.js'
import type { TestData } from '../calls/test-data.js'
import type { Report } from '../report.js'
import type { Side } from '../runs.js'
import type { Answer, Part } from './answer.js'

export interface Context {
  readonly data: TestData
  /** Reads an exchange from its file again. */
  read(side: Side, entry: Entry): Answer
}

/** For the bodies, or the headers, of one operation's answers with one status. */
export interface PartContext extends Context {
  readonly report: Report
  readonly part: Part
  readonly site: Site
}
