/** A schema's pattern, or undefined where it is in a dialect that JavaScript does not read. */
export function compilePattern(pattern: string): RegExp | undefined {
  // The Unicode flag refuses needless escapes, which are common.
  for (const flags of ['u', '']) {
    try {
      return new RegExp(pattern, flags)
    } catch {}
  }
  return undefined
}
