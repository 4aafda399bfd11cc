import type { Refusal } from './refusal.js'

/** What client and server agreed on. */
export interface Agreement {
  readonly ok: true
  /** The major to serve. Where `versions` has other names than majors, it is a number that orders them. */
  readonly version: number
  /** The name of that version. Present where the policy has `versions`. */
  readonly versionName?: string
  /** Whether that is an older version than the current one. */
  readonly compatible: boolean
  /** The plain type of the body; absent without one. */
  readonly requestType?: string
  /** The charset and declared parameters of the body's type; absent without a body. */
  readonly requestParameters?: Readonly<Record<string, string>>
  /** The plain type to encode the response in. */
  readonly responseType: string
  /** The declared parameters that Accept asked for. */
  readonly responseParameters: Readonly<Record<string, string>>
  /** The Content-Type of a response in that type. */
  readonly responseContentType: string
}

export type NegotiationResult = Agreement | Refusal

export interface Outcome {
  readonly result: NegotiationResult
  /** Every broken rule in order, so that reporting one does not hide a later one that is enforced. */
  readonly faults: readonly Refusal[]
  /** The version asked for, known even where the types are refused. */
  readonly version: number
  readonly versionName: string
  /** `result` if that is an agreement, else the best one despite the faults, for report mode. */
  readonly agreement: Agreement
  /** Whether the request names no version. */
  readonly defaulted: boolean
  /** Texts for Warning headers. */
  readonly warnings: readonly string[]
  /** Whether only a wildcard lets the body in, so that it is not for a codec to read. */
  readonly isFile: boolean
  /** The name of the header that holds a version, if the policy has one. */
  readonly versionHeader: string | undefined
  /** Vary and the version's header, for an answer that has nothing to merge them with. */
  readonly plainHeaders: Readonly<Record<string, string>>
  /** Present where a pin was asked: the request headers that it read. */
  readonly pinnedBy: readonly string[] | undefined
}
