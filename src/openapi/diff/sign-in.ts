import { show } from '../compare/difference.js'
import { referencesOf } from '../document/load.js'
import type { OpenApiDocument } from '../document/model.js'
import type { Place } from '../document/place.js'
import { baseOf } from '../document/servers.js'
import type { OperationPair } from './operation-pair.js'

const URLS = ['authorizationUrl', 'deviceAuthorizationUrl', 'tokenUrl', 'refreshUrl']

interface Endpoint {
  /** The type of its scheme. */
  readonly credential: string
  readonly name: string
  readonly path: string
  readonly place: Place
}

/** Where clients get their tokens. Hosts differ between deployments, so only the paths count. */
function endpointsOf(document: OpenApiDocument): Endpoint[] {
  const references = referencesOf(document)
  const listed = references?.root.get('components').get('securitySchemes').entries() ?? []
  return listed.flatMap(([, node]) => {
    const scheme = references?.follow(node) ?? node
    const flows = scheme.get('flows').fields()
    const urls = [
      ['openIdConnectUrl', scheme.get('openIdConnectUrl')] as const,
      ...flows.flatMap(([flow, settings]) =>
        URLS.map((key) => [`${flow}.${key}`, settings.get(key)] as const),
      ),
    ]
    const credential = String(scheme.get('type').value)
    return urls.flatMap(([name, place]) =>
      place.exists ? { credential, name, path: baseOf(String(place.value)), place } : [],
    )
  })
}

/** A token still works when the way to get one has changed, so it is unclear whether a client is affected. */
export function compareSignIn(
  pairs: readonly OperationPair[],
  old: OpenApiDocument,
  now: OpenApiDocument,
): void {
  const kept = endpointsOf(now)
  for (const { credential, name, path, place } of endpointsOf(old)) {
    if (kept.some((other) => other.name === name && other.path === path)) continue
    const isAffected = (pair: OperationPair) =>
      [pair.old, pair.now].every(({ security }) => security.some((way) => way.has(credential)))
    for (const pair of pairs.filter(isAffected))
      pair.root('request').note({
        rule: 'sign-in-changed',
        detail: name,
        effect: 'unclear',
        site: { label: 'security', path: [] },
        place,
        says: `no longer has ${show(name)} at ${show(path || '/')}`,
      })
  }
}
