import { MIMEType } from 'node:util'
import { parseMediaType } from 'compatible-with'
import { parse } from 'content-type'
import fast from 'fast-content-type-parse'
import { calls, fresh, interleave, report } from './measure.js'

const TYPES = [
  'application/json',
  'application/json; charset=utf-8',
  'application/vnd.acme+json; compatible-with=7; charset=utf-8',
  'multipart/form-data; boundary="----a b c 0123456789"',
]
const input = (at) => fresh(TYPES[at % TYPES.length])

const contenders = {
  'compatible-with': calls(parseMediaType, input),
  'content-type': calls(parse, input),
  'fast-content-type-parse': calls(fast.parse, input),
  // It parses the parameters only once they are read.
  'util.MIMEType': calls((text) => new MIMEType(text).params.get('charset') ?? true, input),
}
report('parseMediaType, no cache', await interleave(contenders, { rounds: 31, warmUp: 5 }))
