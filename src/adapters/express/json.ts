import type { Response } from 'express'
import { JSON_LABEL } from '../../body/encode.js'
import { parseExactJson } from '../../body/exact-numbers.js'
import type { Exchange } from '../../hook/exchange.js'
import { setMethod } from '../shared/properties.js'
import { writeValue } from '../shared/values.js'

/** Says that what `res.json()`, and so `res.send(object)`, writes is a value. Express still writes it. */
export function noteJson(exchange: Exchange, res: Response, prepare: () => void): void {
  const json = res.json as (...args: unknown[]) => Response
  setMethod(res, 'json', (...args: unknown[]) => {
    if (args.length !== 1 || args[0] === undefined) return json.apply(res, args)
    exchange.noteValue(args[0], res.get('Content-Type'))
    return writeValue(exchange, args[0], (value) => {
      prepare()
      return json.call(res, value)
    })
  })
}

/** With a callback the answer is a script, which is not translated on its way out, so its value is converted here. */
export function migrateJsonp(exchange: Exchange, res: Response): void {
  const { jsonp, app } = res
  setMethod(res, 'jsonp', (value) => {
    const text =
      res.req.query[app.get('jsonp callback name')] && JSON.stringify(value, app.get('json replacer'))
    if (!text) return jsonp.call(res, value)
    return jsonp.call(
      res,
      parseExactJson(String(exchange.encode(JSON.parse(text), res.statusCode, JSON_LABEL).body)),
    )
  })
}

/** Express leaves the body out of a response to HEAD, so it is kept as it passes. */
export function keepSentBody(res: Response): () => unknown {
  const { send } = res
  let last: unknown
  setMethod(res, 'send', (...args) => {
    last = args[0]
    return send.apply(res, args)
  })
  return () => last
}
