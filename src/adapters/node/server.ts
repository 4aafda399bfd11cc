import type { EventEmitter } from 'node:events'
import type { NodeRequest, NodeResponse } from '../shared/node-request.js'

export type Listener = (req: NodeRequest, res: NodeResponse, ...rest: unknown[]) => unknown

/** A server gives a request to the listeners of one of these. restify and hapi listen to the first two. */
const REQUEST_EVENTS = ['request', 'checkContinue', 'checkExpectation']

export const isServer = (value: unknown): value is EventEmitter =>
  typeof value === 'object' && value !== null && 'listen' in value && 'emit' in value && 'setTimeout' in value

/** Takes each request of a server that a framework has made through `wrap`, on its way to the server's listeners. */
export function wrapListeners(server: EventEmitter, wrap: (listener: Listener) => Listener): void {
  const emit = server.emit.bind(server)
  const wrapped = new Map(REQUEST_EVENTS.map((event) => [event, wrap((req, res) => emit(event, req, res))]))
  // A listener for an expectation often ends by emitting the same request again.
  const seen = new WeakSet<NodeRequest>()

  server.emit = (event: string, ...rest: unknown[]) => {
    const listener = wrapped.get(event)
    const [req, res] = rest as Parameters<Listener>
    if (!listener || seen.has(req)) return emit(event, ...rest)
    if (event !== 'request') seen.add(req)
    if (event === 'checkContinue') {
      // The body may have to be read before the app is called, and the client must be asked for it only once.
      res.writeContinue()
      res.writeContinue = () => {}
    }
    listener(req, res)
    return true
  }
}
