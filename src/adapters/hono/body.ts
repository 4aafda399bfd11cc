import type { Context } from 'hono'
import { isForm } from '../../body/form.js'
import { FormFields } from '../../body/form-fields.js'
import type { Exchange } from '../../hook/exchange.js'
import { bracketedNamesIn } from '../../hook/request/form-names.js'
import { errorOf, type RefusalError, refusalOf } from '../../negotiation/refusal.js'
import { setMethod } from '../shared/properties.js'
import { refusalResponse } from '../shared/web-response.js'

/** Hono's default error handler sends what `getResponse` gives, and logs nothing. */
export function withResponse(error: RefusalError, exchange: Exchange): RefusalError {
  return Object.assign(error, { getResponse: () => refusalResponse(exchange) })
}

function bodyOf(exchange: Exchange): unknown {
  if (exchange.refusal) throw withResponse(errorOf(exchange.refusal), exchange)
  return exchange.negotiation.body
}

async function convertForm(exchange: Exchange, { req }: Context): Promise<FormData> {
  const headers = { 'content-type': req.raw.headers.get('content-type') ?? '' }
  const { changes } = exchange.options
  // The older ways of declaring have always been given the names as Hono's own parser has them.
  const fields = new FormFields<File>(changes ? bracketedNamesIn(changes) : () => true)
  const sent = await new Response(await req.arrayBuffer(), { headers }).formData()
  const form = new FormData()
  try {
    await exchange.takeBody(fields.read(sent))
    for (const [name, value] of fields.write(bodyOf(exchange))) form.append(name, value)
  } catch (error) {
    const refusal = refusalOf(error)
    exchange.refuse(refusal)
    throw withResponse(errorOf(refusal), exchange)
  }
  return form
}

/** A JSON validator takes a body of any other type for an empty one. */
function showAsJson(exchange: Exchange, { req }: Context): void {
  const header = req.header.bind(req) as (name?: string) => unknown
  const asJson = (name?: string) => {
    const isOther = exchange.standsForJson && !exchange.negotiation.requestType?.endsWith('+json')
    return isOther && name?.toLowerCase() === 'content-type' ? 'application/json' : header(name)
  }
  req.header = asJson as typeof req.header
}

/**
 * Makes `c.req.json()` and `c.req.formData()`, and so Hono's validators, give the decoded and converted body. The
 * result tells whether either has been asked.
 */
export function exposeBody(exchange: Exchange, c: Context): () => boolean {
  let wasAsked = false
  const { req } = c
  const { json } = req
  setMethod(req, 'json', async <Body>() => {
    wasAsked = true
    if (exchange.negotiation.body === undefined) {
      if (!exchange.negotiation.compatible) return json.call(req) as Promise<Body>
      await exchange.takeBody(await json.call(req))
    }
    return bodyOf(exchange) as Body
  })

  if (exchange.standsForJson) showAsJson(exchange, c)

  let form: Promise<FormData> | undefined
  if (exchange.negotiation.compatible && isForm(exchange.negotiation.requestType)) {
    const get = () => (form ??= convertForm(exchange, c))
    // Not enumerable, or Hono would make the body's text and bytes from it.
    Object.defineProperty(req.bodyCache, 'formData', { get, set() {}, enumerable: false, configurable: true })
  }
  return () => wasAsked || form !== undefined
}
