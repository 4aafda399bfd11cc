import { createPolicy } from 'compatible-with'
import { compatibleWith, inFrontOf, negotiationOf, respond, versioned } from 'compatible-with/fetch'

const policy = createPolicy({ vendor: 'acme', version: 8 })

export const handler: (request: Request) => Promise<Response> = compatibleWith(
  policy,
  versioned({
    current: (request, negotiation) => respond(negotiation, request.url, { status: 201 }),
    // @ts-expect-error The version is a number.
    7: (_request, { version }) => version.trim(),
  }),
)

type Context = { params: Promise<{ id: string }> }
export const GET: (request: Request, context: Context) => Promise<Response> = inFrontOf(
  policy,
  async (request: Request, { params }: Context) =>
    Response.json([(await params).id, negotiationOf(request).versionName]),
)
// @ts-expect-error It keeps the handler's second argument.
GET(new Request('http://localhost/'))
