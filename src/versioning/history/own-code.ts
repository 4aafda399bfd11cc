import type { Conversion, Move } from '../conversion.js'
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

function remainder(adapt: (move: Move) => Move) {
  const known = new WeakMap<Conversion, Conversion | undefined>()
  return (conversion: Conversion | undefined, step: Step | undefined): Conversion | undefined => {
    if (!conversion) return undefined
    if (known.has(conversion)) return known.get(conversion)
    const { move } = conversion
    const errors = step?.errors
    const rest: Conversion | undefined =
      move || errors ? { ...errors, warning: false, move: move && adapt(move) } : undefined
    known.set(conversion, rest)
    return rest
  }
}

export const besideKeptHandler = remainder(routeOnly)
export const besideMigration = remainder((move) => move)
