import type { IncomingHttpHeaders, OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { hasNoBody } from '../../hook/answer/head.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import { Observation } from '../../hook/observation.js'
import type { Observer } from '../../hook/observer.js'
import { ResponseHead, type WriteHead } from './node-head.js'
import type { NodeHookRequest, NodeRequest } from './node-request.js'
import { readWriteArguments, type Write } from './node-write.js'
import { setMethod } from './properties.js'

const linesOf = (headers: IncomingHttpHeaders | OutgoingHttpHeaders) =>
  Object.entries(headers)
    .filter(([name]) => !name.startsWith(':'))
    .flatMap(([name, value]) => [value ?? []].flat().map((line) => [name, String(line)] as const))

/** Stands below all our other work on a response, and so sees what the client gets. */
export function observeNode(
  exchange: RequestExchange,
  observer: Observer,
  req: NodeRequest,
  res: ServerResponse,
): void {
  const { url, sentHeaders } = exchange.request as NodeHookRequest
  const target = (req as { originalUrl?: string }).originalUrl ?? url
  const origin = target.startsWith('/') ? `http://${exchange.sent.host ?? 'localhost'}` : ''
  const observation = new Observation(exchange, observer, origin + target, linesOf(sentHeaders))
  const { writeHead, write, end } = res as unknown as { writeHead: WriteHead; write: Write; end: Write }
  let isEnding = false
  setMethod(res, 'writeHead', (status: number, second?: unknown, third?: unknown) => {
    const hasBody = !hasNoBody(status) && exchange.sent.method !== 'HEAD'
    observation.start(status, linesOf(new ResponseHead(res, second, third).all()), hasBody)
    if (isEnding) observation.finish()
    return writeHead.call(res, status, second, third)
  })
  setMethod(res, 'write', (...args: unknown[]) => {
    // Some responses end through their own `write`.
    if (!isEnding) observation.add(readWriteArguments(args).chunk)
    return write.apply(res, args) as boolean
  })
  setMethod(res, 'end', (...args: unknown[]) => {
    if (!isEnding) observation.add(readWriteArguments(args).chunk)
    isEnding = true
    observation.finish()
    return end.apply(res, args) as ServerResponse
  })
  res.once('close', () => observation.finish(false))
}
