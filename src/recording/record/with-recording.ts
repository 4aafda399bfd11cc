import { randomBytes } from 'node:crypto'
import { appendFileSync, existsSync, mkdirSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { type ObservedExchange, type ObservedMessage, withObserver } from '../../hook/observer.js'
import { check, checkKeys, checkStrings, optionError } from '../../options/checks.js'
import { type Policy, settingsOf } from '../../policy/policy.js'
import type { Settings } from '../../policy/settings.js'
import { messageOf } from '../../text/quote.js'
import { type HarEntry, RECORDING_EXTENSION, RECORDING_VERSION, REDACTED } from '../entry.js'
import { Redactor } from '../secrets.js'
import { recordBody, toContent } from './body.js'

export interface RecordingOptions {
  /** More headers, parameters and fields whose values are left out. Case and punctuation do not count. */
  readonly redact?: readonly string[]
  /** A larger body is left out, and `compare` says so. Default: 1 MiB. */
  readonly maxBodyBytes?: number
}

const TOKEN = /^\S{16,}$/
const REMEMBERED_TOKENS = 10_000

class Recorder {
  readonly maxBytes: number
  readonly #file: string
  readonly #settings: Settings
  readonly #names: readonly string[]
  /** From earlier exchanges, since a token may come back in a path, or under any name. */
  readonly #tokens = new Set<string>()
  #hasWarned = false

  constructor(folder: string, settings: Settings, names: readonly string[], maxBytes: number) {
    // Each recorder has a file of its own, so processes and threads need no lock.
    this.#file = resolve(folder, `${process.pid}-${randomBytes(4).toString('hex')}${RECORDING_EXTENSION}`)
    this.#settings = settings
    this.#names = names
    this.maxBytes = maxBytes
  }

  observe(exchange: ObservedExchange): void {
    try {
      const line = `${JSON.stringify(this.#entryOf(exchange))}\n`
      // A test's set-up may have cleared the folder since the app was built.
      if (!existsSync(this.#file)) mkdirSync(dirname(this.#file), { recursive: true })
      // Nothing is buffered, so a process that is killed loses no exchange that its client has seen.
      appendFileSync(this.#file, line)
    } catch (error) {
      if (!this.#hasWarned)
        process.emitWarning(`compatible-with: an exchange was not recorded: ${messageOf(error)}`)
      this.#hasWarned = true
    }
  }

  #entryOf({ request, response, pattern, method }: ObservedExchange): HarEntry {
    const redactor = new Redactor(this.#names, this.#tokens)
    const read = (message: ObservedMessage) => ({
      headers: message.headers.map(([name, value]) => ({ name, value: redactor.header(name, value) })),
      body: recordBody(message, this.#settings, redactor, this.maxBytes),
    })
    const [url, sent, got] = [redactor.text(request.url), read(request), read(response)]
    this.#remember(redactor.found)
    const headersOf = ({ headers }: typeof sent) =>
      headers.map(({ name, value }) => ({ name, value: redactor.withoutEchoes(value) }))
    return {
      _recording: RECORDING_VERSION,
      _pattern: pattern,
      _method: method === request.method ? undefined : method,
      startedDateTime: new Date().toISOString(),
      request: {
        method: request.method,
        url: url.replace(/(?<=[/=])[^/?&=]+/g, (part) => (this.#tokens.has(part) ? REDACTED : part)),
        headers: headersOf(sent),
        postData: sent.body.size === 0 ? undefined : toContent(sent.body, redactor),
      },
      response: { status: response.status, headers: headersOf(got), content: toContent(got.body, redactor) },
    }
  }

  #remember(secrets: Iterable<string>): void {
    for (const secret of secrets) if (TOKEN.test(secret)) this.#tokens.add(secret)
    for (const oldest of this.#tokens) {
      if (this.#tokens.size <= REMEMBERED_TOKENS) break
      this.#tokens.delete(oldest)
    }
  }
}

/**
 * A policy that also writes what clients sent and got into a folder, for `compatible-with compare`. It adds to what
 * the folder holds, so that several processes can share it. Without a folder it records nothing.
 *
 * @example
 * app.use(compatibleWith(withRecording(policy, process.env.RECORDING)))
 */
export function withRecording(
  policy: Policy,
  folder: string | undefined,
  options: RecordingOptions = {},
): Policy {
  const settings = settingsOf(policy)
  checkKeys(options, '', ['redact', 'maxBodyBytes'])
  const { redact = [], maxBodyBytes = 1024 * 1024 } = options
  checkStrings(redact, 'redact')
  check(
    Number.isSafeInteger(maxBodyBytes) && maxBodyBytes > 0,
    'maxBodyBytes',
    'a whole number above 0',
    maxBodyBytes,
  )
  if (folder === undefined) return policy
  check(typeof folder === 'string' && folder !== '', 'folder', 'the path of a folder', folder)
  try {
    mkdirSync(folder, { recursive: true })
  } catch (error) {
    throw optionError('folder', `cannot be made: ${messageOf(error)}`)
  }
  return withObserver(policy, new Recorder(folder, settings, redact, maxBodyBytes))
}
