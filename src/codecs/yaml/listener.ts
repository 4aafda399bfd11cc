/** What js-yaml tells a listener when it opens and closes each node. On closing, `result` may be replaced. */
export interface ReaderState {
  readonly input: string
  readonly position: number
  readonly line: number
  readonly lineStart: number
  readonly lineIndent: number
  readonly kind: string | null
  result: unknown
}

export type Listener = (event: 'open' | 'close', state: ReaderState) => void
