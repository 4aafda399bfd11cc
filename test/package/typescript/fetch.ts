import { createPolicy } from 'compatible-with'
import { compatibleWith, respond, versioned } from 'compatible-with/fetch'

const policy = createPolicy({ vendor: 'acme', version: 8 })

export const handler: (request: Request) => Promise<Response> = compatibleWith(
  policy,
  versioned({
    current: (request, negotiation) => respond(negotiation, request.url, { status: 201 }),
    // @ts-expect-error The version is a number.
    7: (_request, { version }) => version.trim(),
  }),
)
