import { check, checkStrings } from '../options/checks.js'

const SPELLINGS = new Map([
  ['utf8', 'utf-8'],
  ['utf16', 'utf-16'],
  ['utf16le', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['latin1', 'iso-8859-1'],
  ['latin-1', 'iso-8859-1'],
  ['iso8859-1', 'iso-8859-1'],
  ['iso_8859-1', 'iso-8859-1'],
  ['ascii', 'us-ascii'],
])

export function canonicalCharset(name: string): string {
  const lower = name.toLowerCase()
  return SPELLINGS.get(lower) ?? lower
}

function isDecodable(charset: string): boolean {
  try {
    return Boolean(new TextDecoder(charset))
  } catch {
    return false
  }
}

export function compileCharsets(names: readonly string[] = ['utf-8']): ReadonlySet<string> {
  checkStrings(names, 'charsets')
  check(names.length > 0, 'charsets', 'a list of at least one charset', names)
  const charsets = new Set(names.map(canonicalCharset))
  for (const name of charsets) check(isDecodable(name), 'charsets', 'a list of known charsets', name)
  // "utf-16" is the family: its members only say the byte order out loud.
  return charsets.has('utf-16') ? charsets.add('utf-16le').add('utf-16be') : charsets
}
