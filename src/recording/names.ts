// What the name of a field, a parameter or a header says of its value.

/** `accessToken`, `access_token` and `X-Access-Token` all end in `access token`. */
export const wordsOf = (name: string) =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()
    .toLowerCase()

const REMEMBERED_NAMES = 10_000

/** A test of a name's words. It remembers its results, since each name comes again in every message. */
export function nameTest(pattern: RegExp): (name: string) => boolean {
  const results = new Map<string, boolean>()
  return (name) => {
    const known = results.get(name)
    if (known !== undefined) return known
    const result = pattern.test(wordsOf(name))
    if (results.size < REMEMBERED_NAMES) results.set(name, result)
    return result
  }
}

const SECRET_ANYWHERE =
  /passw(?:or)?d|pass ?(?:phrase|code)|\b(?:pwd?|secrets?|credentials?|cookies?|jwt|t?otp|cvv2?|cvc|mnemonic)\b/
const SECRET_AT_END = [
  'tokens?|secret|sess(?:ion)? ?(?:id|key)|card number|code verifier|saml ?response|connection string',
  '(?:api|app|access|private|auth|signing|encryption|master|licen[cs]e) ?keys?',
  '(?:auth|authorization|device|[2m] ?fa|pin|recovery|backup|verification) ?codes?',
  '\\b(?:authorization|assertion|bearer|dpop|csrf|xsrf|pass|pin|ssn)',
].join('|')
// As in `tokenValue`, `private_key_pem` and `X-Hub-Signature-256`.
const END = '(?: (?:value|hash|pem))?(?: ?(?:v|sha)?\\d+)?$'

export const isSecretField = nameTest(new RegExp(`${SECRET_ANYWHERE.source}|(?:${SECRET_AT_END})${END}`))

/** In a body these are ordinary fields too often, so there the value has to look like a token too. */
export const mayBeSecret = nameTest(
  new RegExp(`\\b(?:key|auth|authentication|session|sid|sig|signature|hmac)${END}`),
)

/** For a header or a query parameter. */
export const isSecretParameter = (name: string) => isSecretField(name) || mayBeSecret(name)

export const isIdName = nameTest(/\b(?:ids?|uuids?|guid|pk|cursor|nonce)$/)

/** A path may name a record by such a field. */
export const isKeyName = nameTest(/\b(?:id|slug|(?:user ?)?name|handle|login|key|code)$/)

/** It holds the time of a write, or how long a call took. */
export const isClockName = nameTest(
  /\b(?:created|updated|modified|inserted|timestamp|took|elapsed|uptime|latency)\b|(?:response|request|processing|execution) time|duration ms/,
)

export const isLinkName = nameTest(
  /\b(?:href|ur[li]|link|location|self|next|prev|previous|first|last|related)$/,
)
