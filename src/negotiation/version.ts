import { list, quote } from '../text/quote.js'
import type { Range } from './accept.js'
import type { BodyType } from './content-type.js'
import { type Refusal, refuse } from './refusal.js'
import { MAJOR, type Terms } from './terms.js'

const withVersion = (twin: string, version: number | string) => `[${twin}; compatible-with=${version}]`

function checkSpelling(terms: Terms, header: string, version: string): Refusal | undefined {
  if (MAJOR.test(version)) return undefined
  const detail = `${header} has compatible-with ${quote(version)}, which is not a major version. Send one of ${list(terms.versions)}.`
  return refuse('version_invalid', detail)
}

function misplaced(terms: Terms, header: string, essence: string, twin: string, version: string): Refusal {
  const served = terms.versions.find((major) => String(major) === version) ?? terms.current
  const detail = `${header} has compatible-with on ${quote(essence)}, but only a vendor type can name a version. Send ${withVersion(twin, served)}.`
  return refuse('version_invalid', detail)
}

/** Rule 8, for Content-Type. */
function checkBodyVersion(terms: Terms, { essence, listed, version }: BodyType): Refusal | undefined {
  if (version === undefined) return undefined
  if (essence === listed?.plain) return misplaced(terms, 'Content-Type', essence, listed.twin, version)
  return checkSpelling(terms, 'Content-Type', version)
}

/** Rule 8, for a range. Other vendors may give the parameter their own meaning. */
function checkRangeVersion(terms: Terms, { essence, kind, version }: Range): Refusal | undefined {
  if (version === undefined) return undefined
  if (kind === 'vendor') return checkSpelling(terms, 'Accept', version)
  const { produces, consumes } = terms
  const listed =
    kind === 'wildcard' ? produces.preferred : (produces.byName.get(essence) ?? consumes.byName.get(essence))
  return listed && misplaced(terms, 'Accept', essence, listed.twin, version)
}

function unsupported(terms: Terms, header: string, named: string, twin: string): Refusal {
  const detail = `${header} asks for version ${quote(named)}, but this server serves ${list(terms.versions)}. Send one of those, as in ${withVersion(twin, terms.current)}.`
  return refuse('version_unsupported', detail)
}

/** Rule 10. */
function checkAgreement(terms: Terms, body: BodyType, offered: readonly Range[]): Refusal | undefined {
  if (!body.listed) return undefined
  const agrees =
    body.version === undefined
      ? offered.length === 0 || !body.listed.versioned
      : offered.some((range) => range.version === body.version)
  if (agrees) return undefined
  const named = new Set(offered.map((range) => range.version as string))
  const version = body.version ?? (offered[0]?.version as string)
  return refuse(
    'version_mismatch',
    `Content-Type names ${body.version === undefined ? 'no version' : `version [${body.version}]`} ` +
      `but Accept names ${named.size === 0 ? 'no version' : `version ${list(named)}`}. ` +
      `Name the same version in both, as in Content-Type ${withVersion(body.listed.twin, version)} ` +
      `and Accept ${withVersion(terms.produces.preferred.twin, version)}.`,
  )
}

/** Rules 8 to 10. Returns the version that the request names, if it names a served one. */
export function chooseVersion(
  terms: Terms,
  body: BodyType | undefined,
  ranges: readonly Range[] | undefined,
  faults: Refusal[],
): number | undefined {
  let invalid = body && checkBodyVersion(terms, body)
  for (const range of ranges ?? []) invalid ??= checkRangeVersion(terms, range)
  if (invalid) return void faults.push(invalid)

  const isServed = (version: string | undefined) => terms.versions.includes(Number(version))
  if (body?.version !== undefined && !isServed(body.version)) {
    const { twin } = body.listed ?? terms.consumes.preferred
    return void faults.push(unsupported(terms, 'Content-Type', body.version, twin))
  }
  if (!ranges) return undefined

  const named = ranges.filter(({ kind, q, version }) => kind === 'vendor' && q > 0 && version !== undefined)
  const offered = named.filter(({ version }) => isServed(version)).sort((a, b) => b.q - a.q)
  if (named.length > 0 && offered.length === 0) {
    const versions = [...new Set(named.map(({ version }) => version))].join(', ')
    return void faults.push(unsupported(terms, 'Accept', versions, terms.produces.preferred.twin))
  }

  const mismatch = body && checkAgreement(terms, body, offered)
  if (mismatch) faults.push(mismatch)
  const version = body?.version ?? offered[0]?.version
  return version === undefined ? undefined : Number(version)
}
