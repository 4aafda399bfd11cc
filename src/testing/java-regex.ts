import { toEscape } from '../text/quote.js'

const ESCAPES: Record<string, string> = {
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?=\\r?\\n?(?![^]))',
  '\\R': '(?:\\r\\n|[\\n\\r])',
}

const CLASSES: Record<string, string> = {
  '\\h': ' \\t\\xa0',
  '\\p{Alpha}': 'a-zA-Z',
  '\\p{Alnum}': 'a-zA-Z0-9',
  '\\p{Digit}': '0-9',
  '\\p{XDigit}': '0-9a-fA-F',
  '\\p{Lower}': 'a-z',
  '\\p{Upper}': 'A-Z',
  '\\p{Space}': '\\s',
  '\\p{Punct}': '!-/:-@\\[-`{-~',
}

const TOKEN = /\\Q[\s\S]*?(?:\\E|$)|\\[pP]\{\w+\}|\\[\s\S]|\(\?>|[\s\S]/g

const literal = (text: string) => text.replace(/\W/g, toEscape)

function translateEscape(token: string, inClass: boolean): string {
  if (token.startsWith('\\Q')) return literal(token.slice(2).replace(/\\E$/, ''))
  const members = CLASSES[token]
  if (members) return inClass ? members : `[${members}]`
  return ESCAPES[token] ?? (/^\\\W/.test(token) ? literal(token.slice(1)) : token)
}

/**
 * Translates a Java pattern. With `comments`, white space and `#` comments are dropped, also within a class.
 * Possessive quantifiers and atomic groups become ordinary ones.
 */
export function javaRegex(pattern: string, comments: boolean): RegExp {
  const [prefix = '', flags = ''] = /^\s*\(\?([imsx]+)\)/.exec(pattern) ?? []
  let source = ''
  let previous = ''
  let inClass = false
  let inComment = false
  for (const token of pattern.slice(prefix.length).match(TOKEN) ?? []) {
    if (comments || flags.includes('x')) {
      inComment = inComment ? !token.endsWith('\n') : token === '#'
      if (inComment || /^[ \t\n\v\f\r]$/.test(token)) continue
    }
    if (token.startsWith('\\')) source += translateEscape(token, inClass)
    else if (inClass) source += token
    else if (token === '$' && !flags.includes('m')) source += ESCAPES['\\Z']
    else if (token === '(?>') source += '(?:'
    else if (token !== '+' || !/^[*+?}]$/.test(previous)) source += token
    inClass = inClass ? token !== ']' : token === '['
    previous = token
  }
  return new RegExp(
    source,
    [...new Set(flags.replaceAll('x', ''))].join('') + (/\\p\{/i.test(source) ? 'u' : ''),
  )
}

/** The pattern in a string such as `/^a+$/`, if it is one. */
export function patternIn(value: unknown): string | undefined {
  return typeof value === 'string' ? /^\/([\s\S]+)\/$/.exec(value.trim())?.[1] : undefined
}
