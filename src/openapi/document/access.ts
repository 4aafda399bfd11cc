import type { Operation } from './model.js'
import type { DocumentNode } from './node.js'
import type { References } from './references.js'

export function readServers(node: DocumentNode): string[] | undefined {
  const urls = node.items().flatMap((server) => {
    const fill = (part: string, name: string) =>
      server.get('variables').get(name).get('default').text() ?? part
    return (
      server
        .get('url')
        .text()
        ?.replace(/\{([^{}]*)\}/g, fill) ?? []
    )
  })
  return urls.length > 0 ? urls : undefined
}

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

// A scheme and a host, a bare host, a variable that has no default, or the `.` of a relative URL.
const ORIGIN = /^(?:[^/]*:)?\/\/[^/]*|^[^/]+\.[a-z]+(?::\d+)?(?=\/|$)|^\{[^}]*\}|^\.(?=\/|$)/i

/** The path of a server's URL, without a final slash. */
export function baseOf(server: string): string {
  const steps = server
    .replace(ORIGIN, '')
    .replace(/[?#].*/, '')
    .split('/')
  return steps.map((step) => step && `/${step}`).join('')
}
