import type { Operation } from './model.js'
import type { DocumentNode } from './node.js'
import type { References } from './references.js'

/** A scheme's own name is never sent, so it goes by what is. */
function credentialOf(name: string, references: References): string {
  const listed = references.root.get('components').get('securitySchemes').get(name)
  const scheme = references.follow(listed) ?? listed
  const [type, place, key, method] = ['type', 'in', 'name', 'scheme'].map((field) => scheme.get(field).text())
  if (type === 'apiKey') return `${place} ${place === 'header' ? key?.toLowerCase() : key}`
  return (type === 'http' ? method?.toLowerCase() : type) ?? name
}

export function readSecurity(node: DocumentNode, references: References): Operation['security'] {
  return node
    .items()
    .map(
      (way) =>
        new Map(
          way
            .entries()
            .map(([name, scopes]) => [
              credentialOf(name, references),
              [scopes.value ?? []].flat().map(String),
            ]),
        ),
    )
}
