import querystring from 'node:querystring'
import { javaRegex } from './java-regex.js'
import { Mismatch } from './mismatch.js'

export const WARNING_KEYS = ['warnings', 'warnings_regex', 'allowed_warnings', 'allowed_warnings_regex']

/** A warning that a call must or may get. */
export interface WarningRule {
  readonly label: string
  readonly isRequired: boolean
  readonly fits: (text: string) => boolean
}

// RFC 7234 §5.5. One header line may hold several.
const WARNING = /\d{3} \S+ "((?:[^"\\]|\\.)*)"/g

export function warningRulesOf(step: Record<string, unknown>): WarningRule[] {
  return WARNING_KEYS.flatMap((key) =>
    [step[key] ?? []]
      .flat()
      .map(String)
      .map((label) => {
        const pattern = key.endsWith('_regex') ? javaRegex(label, false) : undefined
        return {
          label,
          isRequired: !key.startsWith('allowed_'),
          fits: (text: string) => pattern?.test(text) ?? text === label,
        }
      }),
  )
}

/** Throws unless every required warning came, and (unless `allowsOthers`) no unlisted one did. */
export function checkWarnings(
  lines: readonly string[],
  rules: readonly WarningRule[],
  allowsOthers: boolean,
): void {
  const warnings = lines
    .flatMap((line) =>
      line.match(WARNING) ? [...line.matchAll(WARNING)].map((match) => match[1] as string) : line,
    )
    .map((sent) => ({ sent, text: querystring.unescape(sent.replace(/\\(.)/g, '$1')) }))
  // A test may write a warning as it reads, or as it is escaped on the wire.
  const fits = (rule: WarningRule, { sent, text }: (typeof warnings)[number]) =>
    rule.fits(text) || rule.fits(sent)
  const required = rules.filter(({ isRequired }) => isRequired)
  const mismatch = (message: string) =>
    new Mismatch(
      message,
      JSON.stringify(required.map(({ label }) => label)),
      warnings.map(({ text }) => text),
    )

  const missing = required.find((rule) => !warnings.some((warning) => fits(rule, warning)))
  if (missing) throw mismatch(`An expected warning did not come: ${missing.label}`)
  const unexpected = warnings.find((warning) => !rules.some((rule) => fits(rule, warning)))
  if (unexpected && !allowsOthers) throw mismatch(`An unexpected warning came: ${unexpected.text}`)
}
