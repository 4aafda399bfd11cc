import { check, checkKeys } from '../../options/checks.js'
import type { VersionList } from './version-list.js'

/** A path prefix such as `/api/v{version}`. The app sees it without the version's segment, or as `app`. */
export type PathOption = string | { readonly pattern: string; readonly app?: string }

const PATTERN = /^((?:\/[\w.~:@-]+)*)\/([\w.~:@-]*)\{version\}([\w.~:@-]*)((?:\/[\w.~:@-]+)*)\/?$/
const APP_PREFIX = /^(?:\/[\w.~:@-]+)*\/?$/
const NUMBERS = /^\d+(?:[.-]\d+)*$/
// RFC 3986 §2.3: an escaped letter, digit, "-", ".", "_" or "~" is that character.
const NEEDLESS_ESCAPE = /%(?:2[de]|3\d|[46][1-9a-f]|[57][\da]|5f|7e)/gi

const shapeOf = (name: string) => name.toLowerCase().replace(/\d+/g, '0')

/** Finds a prefix in any spelling that some router takes for it. One that we missed could be served as another version. */
function spellingsOf(prefix: string): string {
  return prefix.replace(/./g, (char) => {
    if (char === '/') return '/+'
    const escapes = [char.toLowerCase(), char.toUpperCase()].map(
      (each) => `%${each.charCodeAt(0).toString(16)}`,
    )
    return `(?:${char === '.' ? '\\.' : char}|${escapes.join('|')})`
  })
}

interface SplitPath {
  readonly path: string
  readonly name: string | undefined
  readonly appPath: string
}

/** The version in a request's path: it reads it, takes it out for the app, and puts it back into links. */
export class VersionPath {
  readonly #history: VersionList
  /** The pattern's text on each side of the version. */
  readonly #before: string
  readonly #after: string
  readonly #app: string
  readonly #prefix: RegExp
  /** Whether the version's segment has text of its own, such as "v", that marks a number as a version. */
  readonly #isMarked: boolean
  readonly #shapes: ReadonlySet<string>
  #last: SplitPath | undefined

  constructor(option: PathOption, history: VersionList) {
    const isShort = typeof option === 'string'
    if (!isShort) checkKeys(option, 'versionFrom.path', ['pattern', 'app'])
    const { pattern, app } = isShort ? { pattern: option, app: undefined } : option
    const match = typeof pattern === 'string' ? PATTERN.exec(pattern) : null
    const name = isShort ? 'versionFrom.path' : 'versionFrom.path.pattern'
    check(match !== null, name, 'a path whose only part is {version}, such as "/api/v{version}"', pattern)
    const isPrefix = app === undefined || (typeof app === 'string' && APP_PREFIX.test(app))
    check(isPrefix, 'versionFrom.path.app', 'a path such as "/api/v1"', app)

    const [, above = '', start = '', end = '', below = ''] = match
    this.#history = history
    this.#before = `${above}/${start}`
    this.#after = end + below
    this.#app = app?.replace(/\/$/, '') ?? above + below
    this.#prefix = new RegExp(
      `^${spellingsOf(this.#before)}([^/]{1,200}?)${spellingsOf(this.#after)}(?=/|$)`,
      'i',
    )
    this.#isMarked = start + end !== ''
    this.#shapes = new Set(history.all.map((version) => shapeOf(version.name)))
  }

  /** The prefix under which clients of this version call. */
  prefixOf(name: string): string {
    return this.#before + name + this.#after
  }

  /** The version that a path names, listed or not. `/videos` beside `/v{version}` names none. */
  read(path: string): string | undefined {
    return this.#split(path).name
  }

  /** The path as the app sees it. One that names no version stays as it is. */
  toApp(path: string): string {
    return this.#split(path).appPath
  }

  /** Each request asks about its path several times, so the last answer is kept. */
  #split(path: string): SplitPath {
    if (this.#last?.path === path) return this.#last
    const [prefix = '', text] = this.#prefix.exec(path) ?? []
    const spelled = text?.includes('%') ? text.replace(NEEDLESS_ESCAPE, decodeURIComponent) : text
    const name = spelled !== undefined && this.#isVersion(spelled) ? spelled : undefined
    // Two slashes at the start would name a host to an app that reads its URL with a parser.
    const appPath =
      name === undefined ? path : (this.#app + path.slice(prefix.length)).replace(/^\/{2,}|^$/, '/')
    this.#last = { path, name, appPath }
    return this.#last
  }

  #isVersion(text: string): boolean {
    if (this.#history.find(text) || this.#shapes.has(shapeOf(text))) return true
    return this.#isMarked && NUMBERS.test(text)
  }

  /** Whether a path starts with the app's own prefix, where that looks like a version, as `/api/v1` does. */
  isAppPath(path: string): boolean {
    return this.#isInside(path) && this.read(this.#app) !== undefined
  }

  #isInside(path: string): boolean {
    const app = this.#app
    return path.startsWith(app) && (path.length === app.length || path[app.length] === '/')
  }

  /** One of the app's paths as clients of this version call it. One outside the API stays as it is. */
  toClient(path: string, name: string): string {
    return this.#isInside(path) ? this.prefixOf(name) + path.slice(this.#app.length) : path
  }
}
