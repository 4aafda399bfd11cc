import { compatibleWith } from 'compatible-with/fastify'
import Fastify from 'fastify'
import { asksFor7, BOOK, HEADERS_FOR_7, LIST, policyWithChanges, released, toNew, toOld } from '../books.js'

async function serve(mounted, get, post = get) {
  const app = Fastify()
  if (mounted) await app.register(compatibleWith, { policy: mounted })
  else
    app.addContentTypeParser(
      'application/vnd.acme+json',
      { parseAs: 'string' },
      app.getDefaultJsonParser('error', 'error'),
    )
  await app.get('/', get).post('/', post).ready()
  return app.server
}

const sending = (valueFor) => (request, reply) => void reply.send(valueFor(request))
const list = sending(() => LIST)
const echo = sending(({ body }) => body ?? BOOK)

export const SIDES = {
  mounted: () => serve(released, echo),
  bare: () => serve(undefined, ({ body }, reply) => void reply.header('vary', 'Accept').send(body ?? BOOK)),
  changes: () => serve(released, list, echo),
  'with a document': async () => serve(await policyWithChanges(), list),
  'by hand': () =>
    serve(undefined, ({ headers, body }, reply) => {
      if (asksFor7(headers.accept))
        reply.headers(HEADERS_FOR_7).send(body ? toOld(toNew(body)) : LIST.map(toOld))
    }),
}
