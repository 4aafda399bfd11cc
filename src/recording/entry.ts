// A recording is a folder of JSON Lines files. Each line is an entry of HAR 1.2, where custom fields start with `_`.

export const RECORDING_VERSION = 1
export const RECORDING_EXTENSION = '.jsonl'

/** Stands for a secret. A number becomes 0, so that a field keeps its kind. */
export const REDACTED = '[redacted]'

export interface HarPair {
  readonly name: string
  readonly value: string
}

/** A body, as `postData` and `content` both have it. */
export interface HarContent {
  readonly mimeType: string
  readonly size?: number
  readonly text?: string
  readonly encoding?: string
  readonly params?: readonly HarPair[]
  /** `text` is JSON that stands for the data of another format, such as CBOR. */
  readonly _decoded?: true
  /** The SHA-256 of a body that is no text, in place of that body. */
  readonly _digest?: string
  /** Why there is no `text`. */
  readonly comment?: string
}

export interface HarEntry {
  /** Each line has the format's version, so that files may be joined or cut. */
  readonly _recording?: number
  /** The route's path pattern. */
  readonly _pattern?: string | undefined
  /** The route's method, where a moved route has another than the request. */
  readonly _method?: string | undefined
  /** What Chrome loaded it as, such as `script`. */
  readonly _resourceType?: string
  readonly startedDateTime?: string
  readonly request: {
    readonly method: string
    readonly url: string
    readonly headers?: readonly HarPair[]
    readonly postData?: HarContent | undefined
  }
  readonly response: {
    readonly status: number
    readonly headers?: readonly HarPair[]
    readonly content?: HarContent | undefined
  }
}
