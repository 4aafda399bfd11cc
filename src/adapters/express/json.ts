import type { Application, Response } from 'express'
import type { RequestExchange } from '../../hook/exchange.js'

/** The JSON that the app's settings ask for, or undefined if it has none. A replacer may be hiding secrets. */
function configuredJson(app: Application, value: unknown): string | undefined {
  const [replacer, spaces, escapesHtml] = ['json replacer', 'json spaces', 'json escape'].map((name) =>
    app.get(name),
  )
  if (!replacer && !spaces && !escapesHtml) return undefined
  const json = JSON.stringify(value, replacer, spaces)
  return escapesHtml ? json?.replace(/[<>&]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`) : json
}

/** Makes `res.json()`, and so `res.send(object)`, answer in the negotiated format. */
export function negotiateJson(exchange: RequestExchange, res: Response): void {
  const json = res.json
  res.json = (...args) => {
    const [value] = args
    const isOurs =
      exchange.state === 'agreed' && !exchange.refusal && args.length === 1 && value !== undefined
    if (!isOurs) return json.apply(res, args)
    const ownType = res.get('Content-Type')
    const text = configuredJson(res.app, value)
    const { body, contentType } =
      text === undefined
        ? exchange.encode(value, res.statusCode, ownType)
        : exchange.encodeJson(text, res.statusCode, ownType)
    res.setHeader('Content-Type', contentType)
    // Given a string, Express would rewrite the label.
    return res.send(Buffer.from(body))
  }
}
