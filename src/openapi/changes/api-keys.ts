import { referencesOf } from '../document/load.js'
import type { OpenApiDocument } from '../document/model.js'

/** The names that a document's API keys are sent under. No operation lists them among its parameters. */
export function apiKeysOf(document: OpenApiDocument): { query: string[]; headers: string[] } {
  const references = referencesOf(document)
  const listed = references?.root.get('components').get('securitySchemes').entries() ?? []
  const schemes = listed.map(([, node]) => references?.follow(node) ?? node)
  const namesIn = (place: string) =>
    schemes.flatMap((scheme) => (scheme.get('in').value === place && scheme.get('name').text()) || [])
  return { query: namesIn('query'), headers: namesIn('header') }
}
