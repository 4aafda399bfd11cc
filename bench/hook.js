import { createExchange } from 'compatible-with'

/** Takes a request through the hook without a socket, and resolves to its exchange. */
export async function admit(policy, request) {
  const exchange = open(policy, request)
  await exchange.admit()
  return exchange
}

export function open(policy, { url = '/', headers = {}, body }) {
  return createExchange(policy, {
    method: body ? 'POST' : 'GET',
    url,
    header: (name) => headers[name],
    hasBody: () => body !== undefined,
    readBody: async () => body,
  })
}
