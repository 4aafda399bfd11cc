/** One difference between two releases, before it is judged. */
export interface Change {
  readonly message: string
  /** Whether something that worked may stop working. */
  readonly breaks: boolean
  /** Whether the old release had deprecated the thing. */
  readonly wasDeprecated?: boolean
}

export const harmless = (message: string): Change => ({ message, breaks: false })
export const harmful = (message: string, wasDeprecated?: unknown): Change => ({
  message,
  breaks: true,
  wasDeprecated: Boolean(wasDeprecated),
})

export const missingFrom = <Item>(now: readonly Item[], before: readonly Item[]) =>
  before.filter((item) => !now.includes(item))
