import type { Conversion, Move } from '../conversion.js'
import { remember } from '../remember.js'
import { withLinks } from '../run/response/links.js'
import type { Step } from '../step.js'

// What is left of a step where a route has code of its own for it. The request must still reach that route, and
// the errors of the app's middleware are still those of the current version.

export const convertsBody = (conversion: Conversion | undefined) =>
  Boolean(conversion?.request ?? conversion?.response?.(200, 'application/json'))

/** Takes a request to the route, and leaves its query string and body as they are. */
function routeOnly(move: Move): Move {
  return {
    needsBody: false,
    target: (sent) => move.target(sent),
    convert(sent, context) {
      const method = context.sent?.method ?? 'GET'
      const moved = move.needsBody ? move.target({ method, path: sent.path }) : move.convert(sent, context)
      return { ...sent, path: (moved as { path: string }).path }
    },
  }
}

/** `own` is what stays of the step's conversion beside its errors. */
function remainder(own: (conversion: Conversion) => Conversion) {
  const known = new WeakMap<Conversion, Conversion | undefined>()
  return (conversion: Conversion | undefined, step: Step | undefined): Conversion | undefined =>
    conversion &&
    remember(known, conversion, () => {
      const rest = { ...step?.errors, ...own(conversion), warning: false as const }
      return Object.values(rest).some(Boolean) ? rest : undefined
    })
}

export const besideKeptHandler = remainder(({ move }) => ({ move: move && routeOnly(move) }))

/** A migration knows no routes, so the links in the current handler's headers are still the step's to convert. */
export const besideMigration = remainder(({ move, link }) => ({
  move: move?.withoutBodyChanges?.() ?? move,
  responseHeaders: link && withLinks(undefined, link),
}))
