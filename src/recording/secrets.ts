import { isContainer } from '../body/guard.js'
import { REDACTED } from './entry.js'
import { isGeneratedId } from './ids-and-times.js'
import { isSecretField, isSecretParameter, mayBeSecret, wordsOf } from './names.js'
import { MAX_DEPTH, percentDecoded } from './text-body.js'

// Shorter ones would also match ordinary words and numbers.
const SHORTEST_ECHO = 6
const MOST_ECHOES = 100

const JWT = /(?<![\w-])eyJ[\w-]{6,}\.[\w-]{6,}\.[\w-]*/
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----[^-]*(?:-----END [A-Z ]{1,31}-----)?/
const PREFIXED_KEY =
  /\b(?:(?:[sr]k_(?:live|test)|whsec|gh[opsur]|github_pat)_|(?:glpat|xox[abps])-)[\w-]{16,}/
const AFTER_SCHEME = /(?<=\b[Bb]earer )[\w.~+/=-]{16,}|(?<=\bBasic )(?=[A-Za-z]*[\d=])[\w+/=]{12,}/
const KNOWN_BY_LOOK = new RegExp(
  [JWT, PRIVATE_KEY, PREFIXED_KEY, AFTER_SCHEME].map(({ source }) => source).join('|'),
  'g',
)
const USER_IN_URL = /(:\/\/)(?:[^\s/@:]*:[^\s/@]*|[\w-]{16,})@/g

// Each of these captures what leads up to a value, the value's name, and the value.
const PARAMETER = /((?:^|[?&#;])([^\s?&#;=<>"]{1,100})=)([^\s&#<>"]+)/g
const ELEMENT = /(<([\w:.-]{1,100})(?:\s[^<>]{0,500})?>)(<!\[CDATA\[[^\]]*\]\]>|[^<]+)/g
const QUOTED = /((?<![\w-])([\w-]{1,100})["']?\s{0,9}[:=]\s{0,9}["'])((?:\\.|[^"\\\n>])+)/g
const LINE = /^([ \t-]{0,40}([\w-]{1,100})[ \t]{0,9}[:=][ \t]{0,9})([^\s"'].*)$/gm
const INPUT = /(\b(?:name)=["']([^"']{1,100})["'][^<>]{0,200}?\b(?:value|content)=["'])([^"']+)/g

const SEGMENT = /(?<=\/([\w-]{1,40})\/)[\w-]{16,}/g

// These say what an object's `value` is, as in a JSON Patch, a list of headers or a validator's error.
const LABELS = ['name', 'key', 'path', 'field', 'param', 'type']

const DATE_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)$/

/** Takes the secrets out of the parts of one exchange, and remembers them, since an answer may repeat one. */
export class Redactor {
  readonly found = new Set<string>()
  readonly #known: ReadonlySet<string>
  readonly #named: ReadonlySet<string>

  /** `names` are secret besides the usual ones, and `known` are secrets wherever they stand as a whole value. */
  constructor(names: readonly string[] = [], known: ReadonlySet<string> = new Set()) {
    this.#known = known
    this.#named = new Set(names.map(wordsOf))
  }

  #isNamed(name: string): boolean {
    // A form spells a nested field as `user[ssn]` or `user.ssn`.
    return (
      this.#named.size > 0 && [name, ...name.split(/[.[\]]/)].some((part) => this.#named.has(wordsOf(part)))
    )
  }

  #isSecretField(name: string): boolean {
    return isSecretField(name) || this.#isNamed(name)
  }

  #hide(secret: string): string {
    if (secret.length >= SHORTEST_ECHO && this.found.size < MOST_ECHOES) this.found.add(secret)
    return secret === '' ? '' : REDACTED
  }

  #hidePairs(text: string, pattern: RegExp, isSecret: (name: string) => boolean): string {
    return text.replace(pattern, (whole, lead: string, name: string, value: string) =>
      isSecret(percentDecoded(name)) ? lead + this.#hide(percentDecoded(value)) : whole,
    )
  }

  header(name: string, value: string): string {
    if (!isSecretParameter(name) && !this.#isNamed(name)) return this.text(value)
    // The secret itself comes after a scheme, or after a cookie's name.
    const cookies = name === 'set-cookie' ? value.split(';', 1) : value.split(';')
    for (const part of cookies) this.#hide(part.trim().replace(/^[^\s=]+[ =](?=[^=])/, ''))
    const [, login] = /^basic (\S+)/i.exec(value) ?? []
    if (login)
      this.#hide(
        Buffer.from(login, 'base64')
          .toString()
          .replace(/^[^:]*:/, ''),
      )
    return value === '' ? '' : REDACTED
  }

  /** A URL, or a text that may hold one, or a token that is known by its look. */
  text(text: string, isDecoded = false): string {
    if (this.#known.has(text)) return this.#hide(text)
    // OAuth sends its one-time code beside a state.
    const isCallback = /[?&#]state=/.test(text)
    const isSecret = (name: string) =>
      isSecretParameter(name) || this.#isNamed(name) || (isCallback && name === 'code')
    // A text may hold JSON, or a GraphQL query with its arguments.
    const rest = /["']/.test(text) ? this.#hidePairs(text, QUOTED, (name) => this.#isSecretField(name)) : text
    return this.#hidePairs(rest, PARAMETER, isSecret)
      .replace(PARAMETER, (whole, lead: string, _name, value: string) =>
        isDecoded ? whole : lead + this.#withinParameter(value),
      )
      .replace(SEGMENT, (part, before: string) =>
        isSecretField(before) && isGeneratedId(part) ? this.#hide(part) : part,
      )
      .replace(USER_IN_URL, '$1')
      .replace(KNOWN_BY_LOOK, REDACTED)
  }

  /** A parameter may hold another URL, or JSON. */
  #withinParameter(value: string): string {
    const decoded = percentDecoded(value)
    const hidden = decoded === value ? value : this.text(decoded, true)
    return hidden === decoded ? value : String(new URLSearchParams({ '': hidden })).slice(1)
  }

  /** A body that could not be read as data, such as XML, HTML or broken JSON. */
  document(text: string): string {
    const isSecret = (name: string) => this.#isSecretField(name)
    const patterns = [ELEMENT, INPUT, LINE]
    return this.text(patterns.reduce((rest, pattern) => this.#hidePairs(rest, pattern, isSecret), text))
  }

  #holdsSecret(holder: Readonly<Record<string, unknown>>, holderName: string, name: string): boolean {
    const value = holder[name]
    if (this.#isSecretField(name) || (name === 'code' && 'grant_type' in holder)) return true
    // `card: { number }` is a card number.
    if (holderName !== '' && isSecretField(`${holderName} ${name}`)) return true
    if (name === 'value')
      return LABELS.some((label) => typeof holder[label] === 'string' && this.#isSecretField(holder[label]))
    return typeof value === 'string' && mayBeSecret(name) && isGeneratedId(value)
  }

  data(value: unknown, isSecret = false, depth = 0, ownName = ''): unknown {
    if (depth > MAX_DEPTH) throw new RangeError(`it is nested more than ${MAX_DEPTH} deep`)
    // When a token expires is no secret, and its format matters to a client.
    if (typeof value === 'string')
      return isSecret && !DATE_TIME.test(value) ? this.#hide(value) : this.text(value)
    if (value instanceof Uint8Array) return isSecret ? REDACTED : Buffer.from(value).toString('base64')
    if (Array.isArray(value)) return value.map((item) => this.data(item, isSecret, depth + 1, ownName))
    if (!isContainer(value)) return isSecret && typeof value !== 'boolean' && value !== null ? 0 : value
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [
        name,
        this.data(item, isSecret || this.#holdsSecret(value, ownName, name), depth + 1, name),
      ]),
    )
  }

  /** Takes the secrets found so far out of every text in a value, as where an error quotes a password. */
  withoutEchoes<Value>(value: Value): Value {
    if (this.found.size === 0) return value
    if (Array.isArray(value)) return value.map((item) => this.withoutEchoes(item)) as Value
    if (isContainer(value))
      return Object.fromEntries(
        Object.entries(value).map(([name, item]) => [name, this.withoutEchoes(item)]),
      ) as Value
    if (typeof value !== 'string') return value
    let text: string = value
    for (const secret of this.found) text = text.replaceAll(secret, REDACTED)
    return text as Value
  }
}
