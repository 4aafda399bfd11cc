import { codecFor } from '../body/codec.js'
import { isJson, JSON_LABEL } from '../body/encode.js'
import { essenceOf } from '../media-type/parse.js'
import type { Agreement, Outcome } from '../negotiation/outcome.js'
import { etagVersionOf } from '../policy/by-version.js'
import type { Settings } from '../policy/settings.js'

/** What follows from the version and format that were agreed on, and so is worked out once for many requests. */
export interface Representation {
  /** Whether we write the format, from the JSON that the app writes. */
  readonly isEncoded: boolean
  /** The app tags one representation. Each other one gets this suffix, which the app never sees. */
  readonly etagSuffix: string | undefined
  /** To be added to Accept, so that an app which asks what the client accepts finds what it is to write. */
  readonly plainRanges: string
}

/** JSON in the current version, under its plain type. */
export const PLAIN: Representation = { isEncoded: false, etagSuffix: undefined, plainRanges: '' }

const known = new WeakMap<Agreement, Representation>()

function describe(settings: Settings, agreement: Agreement): Representation {
  const { version, compatible, responseType, responseParameters, responseContentType } = agreement
  const hasEncoder =
    responseType !== 'application/json' && codecFor(settings.codecs, responseType)?.encode !== undefined
  const isEncoded = hasEncoder && !isJson(settings.codecs, responseType)

  const format = [responseType.split('/')[1], ...Object.entries(responseParameters).flat()].join('.')
  const escaped = format.replace(/[^\w.]/g, (char) => `-${char.charCodeAt(0).toString(16)}`)
  const suffix = `--cw.${etagVersionOf(settings, version)}${isEncoded ? `.${escaped}` : ''}`

  const types = essenceOf(responseContentType) === responseType ? [] : [responseType]
  if (hasEncoder) types.push('application/json')
  const plainRanges = types.map((type, at) => `, ${type};q=0.${9 - at}`).join('')
  return { isEncoded, etagSuffix: isEncoded || compatible ? suffix : undefined, plainRanges }
}

export function representationOf({
  settings,
  outcome,
}: {
  settings: Settings
  outcome: Outcome
}): Representation {
  const { agreement } = outcome
  if (!agreement.compatible && agreement.responseContentType === JSON_LABEL) return PLAIN
  let representation = known.get(agreement)
  if (!representation) {
    representation = describe(settings, agreement)
    known.set(agreement, representation)
  }
  return representation
}
