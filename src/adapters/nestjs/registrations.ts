import { RequestMethod } from '@nestjs/common'
import type { AbstractHttpAdapter } from '@nestjs/core'
import { copyMetadata, type Handler, type Method, methodOf } from './methods.js'

/** A route as Nest hands it to its platform: with every prefix, and with guards, pipes and filters inside. */
export interface Registration {
  readonly verb: string
  readonly path: string
  readonly handler: Handler
  readonly method: Method
}

type Listener = (method: RequestMethod, path: string) => void

const VERBS = Object.entries(RequestMethod).filter(([, value]) => typeof value === 'number')

function announcing(listener: Listener, method: RequestMethod, path: string, handler: Handler): Handler {
  return copyMetadata(handler, function (this: unknown, ...args: unknown[]) {
    listener(method, path)
    return handler.apply(this, args)
  })
}

/**
 * Holds back the controllers' routes and gives them to `add` together, since the methods of one route may be
 * anywhere in the app. Returns a function that ends this, and rejects if `add` has thrown.
 */
export function takeRoutes(
  adapter: AbstractHttpAdapter,
  add: (routes: Registration[]) => void,
): () => Promise<void> {
  const functions = adapter as unknown as Record<string, Handler | undefined>
  const routes: Registration[] = []
  const undo: (() => unknown)[] = []
  let adding: Promise<void> | undefined

  function replace(name: string, make: (original: Handler) => Handler): void {
    const original = functions[name]
    if (!original) return
    undo.push(
      Object.hasOwn(adapter, name) ? () => (functions[name] = original) : () => delete functions[name],
    )
    functions[name] = make(original.bind(adapter))
  }

  // Nest registers every route in one go, so this runs right after the last, and ahead of any other module's hook.
  function finish(): Promise<void> {
    adding ??= Promise.resolve().then(() => {
      for (const restore of undo) restore()
      add(routes)
    })
    return adding
  }

  // Nest's own wrapper for this listener would hide the handler's metadata.
  const listener = functions.getOnRouteTriggered?.call(adapter) as Listener | undefined
  replace('getOnRouteTriggered', () => () => undefined)

  for (const [name, number] of VERBS) {
    const verb = name.toLowerCase()
    replace(verb, (register) => (...args) => {
      const [path, given] = args as [string, Handler]
      const method = methodOf(given)
      if (!method) return register(...args)
      const handler = listener ? announcing(listener, number as RequestMethod, path, given) : given
      routes.push({ verb, path, handler, method })
      // Whoever ends this gets the error.
      return void finish().catch(() => {})
    })
  }
  return finish
}
