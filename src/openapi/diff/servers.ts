import { appPathOf } from '../changes/locations.js'
import { show, showAll } from '../compare/difference.js'
import type { Operation } from '../document/model.js'
import { basesOf, routeKeyOf, urlsOf } from '../document/urls.js'
import type { DocumentStep } from './document-step.js'
import type { OperationPair } from './operation-pair.js'
import { majorOf } from './versions.js'

/** What a base path would be in the next version, if it has the version in it, as `/api/v7` does. */
function nextBases(base: string, step: DocumentStep): string[] {
  const versions = [[step.name, step.next], [step.old, step.now].map(majorOf)].map((names) =>
    names.map(String),
  )
  return versions.map(([old = '', next = '']) =>
    base.replace(/[^/]+/g, (part) => (part === old || part === `v${old}` ? part.replace(old, next) : part)),
  )
}

/** Hosts differ between deployments, but a base path is a part of every URL that a client knows. */
export function compareServers(pair: OperationPair, step: DocumentStep): void {
  const { old, now, successor } = pair
  const { mounting } = step
  // A document without servers may be served anywhere.
  const isAnywhere = old.servers.length === 0 || now.servers.length === 0
  if (isAnywhere || mounting.basePath !== undefined || successor?.by === 'template') return
  const routesOf = (operation: Operation, bases: string[]) =>
    urlsOf(operation, bases).map((url) => routeKeyOf({ method: '', path: appPathOf(url, mounting) }))
  const bases = basesOf(now)
  const routes = routesOf(now, bases)
  const isServed = (base: string) =>
    bases.some((other) => appPathOf(other, mounting) === appPathOf(base, mounting)) ||
    routesOf(old, [base]).some((route) => routes.includes(route))

  for (const base of basesOf(old).filter((own) => !isServed(own))) {
    const isVersioned = nextBases(base, step).some((next) => bases.includes(next))
    const doubt = isVersioned ? ', and the document does not say whether each major keeps its own' : ''
    pair.root('request').note({
      rule: 'base-path-removed',
      detail: base || '/',
      effect: isVersioned ? 'unclear' : 'breaking',
      site: { label: 'servers', path: [] },
      place: now.place,
      says: `moved from ${show(base || '/')} to ${showAll(bases.map((other) => other || '/'))}${doubt}`,
      hint: isVersioned
        ? 'If the policy takes the version from the path, give its pattern as --version-path.'
        : undefined,
    })
  }
}
