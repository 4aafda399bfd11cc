import { isDeepStrictEqual } from 'node:util'
import { isRecord } from '../../options/checks.js'
import { isKeyword } from '../schema/keywords.js'
import type { Schema } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { show } from './difference.js'
import type { Side } from './side.js'

// These say nothing about values, or are read under another name.
const PASSED_OVER = new Set(
  [
    'title summary description markdownDescription example examples externalDocs errorMessage enumNames',
    'id $id $schema $comment $anchor $dynamicAnchor $vocabulary $ref $dynamicRef definitions $defs',
    'additionalItems dependencies',
  ].flatMap((line) => line.split(' ')),
)

const isUnknown = (key: string) => !isKeyword(key) && !PASSED_OVER.has(key) && !key.startsWith('x-')

/** What a schema says that its model does not hold: unknown keywords, a type that JSON Schema lacks, and `required: true`. */
export function unmodelledIn({ raw, type }: Schema): [keyword: string, value: unknown][] {
  const entries: [string, unknown][] = []
  const isUnread = (key: string) => (key === 'type' && !type) || (key === 'required' && raw[key] === true)
  for (const key in raw) if (isUnknown(key) || isUnread(key)) entries.push([key, raw[key]])
  // These take the place of schemas elsewhere, depending on the way that leads there.
  const anchors = Object.values(isRecord(raw.$defs) ? raw.$defs : {}).filter(
    (inner) => isRecord(inner) && inner.$dynamicAnchor,
  )
  if (anchors.length > 0) entries.push(['$dynamicAnchor', anchors])
  return entries.filter(([, value]) => value !== undefined)
}

/** Names what changed that no other comparison looks at. */
export function compareUnmodelled(comparison: Comparison): void {
  const entriesOf = ({ parts }: Side) =>
    parts.flatMap((part) => unmodelledIn(part).map(([keyword, value]) => ({ part, keyword, value })))
  const [old, now] = [entriesOf(comparison.old), entriesOf(comparison.now)]
  for (const keyword of new Set([...old, ...now].map((entry) => entry.keyword))) {
    if (keyword === 'xml' && !comparison.input.isXml) continue
    const [before = [], after = []] = [old, now].map((all) =>
      all.filter((entry) => entry.keyword === keyword),
    )
    const [was, is] = [before, after].map((entries) => entries.map(({ value }) => value))
    if (isDeepStrictEqual(was, is)) continue
    comparison.note({
      ...comparison.at(before[0]?.part, after[0]?.part),
      rule: 'keyword-changed',
      detail: keyword,
      effect: 'unclear',
      says: `changed its ${show(keyword)}, which cannot be compared`,
    })
  }
}
