import { check, checkChoice, checkKeys, checkType } from '../../options/checks.js'
import { toEscape } from '../../text/quote.js'
import type { OpenApiFinding } from '../diff/finding.js'
import { toGithub } from './github.js'
import { toMarkdown } from './markdown.js'
import { toText } from './text.js'

export const FORMATS = ['text', 'json', 'markdown', 'github'] as const

export interface FindingsFormat {
  /** Default: `'text'`. `'markdown'` is the upgrade guide, and `'github'` annotates a pull request. */
  readonly format?: (typeof FORMATS)[number]
  /** In `text` and `github`, also lists what is accepted, covered or allowed. */
  readonly all?: boolean
  /** The heading of the upgrade guide. */
  readonly title?: string
}

/**
 * Writes the result of `diffOpenApi` as the command does.
 *
 * @example
 * formatFindings(await diffOpenApi(previous, now, { changes }), { format: 'markdown', title: 'From 7 to 8' })
 */
export function formatFindings(findings: readonly OpenApiFinding[], options: FindingsFormat = {}): string {
  check(Array.isArray(findings), 'findings', 'the awaited result of diffOpenApi()', findings)
  checkKeys(options, '', ['format', 'all', 'title'])
  const { format = 'text', all = false, title = 'Upgrade guide' } = options
  checkChoice(format, 'format', FORMATS)
  checkType(all, 'all', 'boolean')
  checkType(title, 'title', 'string')
  // JSON leaves these as they are, and a terminal acts on them.
  if (format === 'json')
    return JSON.stringify(findings, null, 2).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, toEscape)
  if (format === 'markdown') return toMarkdown(findings, title)
  return format === 'github' ? toGithub(findings, all) : toText(findings, all)
}
