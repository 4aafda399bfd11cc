import { text } from 'node:stream/consumers'
import { inFrontOf } from 'compatible-with/node'
import { JSON_BODY, serveListener, twin } from '../support/http.js'

/** An app behind a policy. A request's headers say what it answers with, and it keeps what it was sent. */
export async function appBehind(policy) {
  let seen
  const api = await serveListener(
    inFrontOf(policy, async (req, res) => {
      const sent = await text(req)
      seen = {
        route: `${req.method} ${decodeURIComponent(req.url)}`,
        body: sent ? JSON.parse(sent) : undefined,
        headers: req.headers,
      }
      const {
        status = 200,
        type = 'application/json',
        answer = {},
        raw,
      } = JSON.parse(req.headers['x-answer'])
      res.writeHead(status, { 'content-type': type }).end(raw ?? JSON.stringify(answer))
    }),
  )
  /** Calls it as a client of a version. Undefined leaves the version to the path. */
  return async (version, route, { body, headers, ...answer } = {}) => {
    const [method, path] = route.split(' ')
    seen = undefined
    const named = version !== undefined && {
      accept: twin(version),
      ...(body !== undefined && { 'content-type': twin(version) }),
    }
    const response = await api.send(path, {
      method,
      body: JSON.stringify(body),
      headers: {
        ...(body !== undefined && JSON_BODY),
        ...named,
        ...headers,
        'x-answer': JSON.stringify(answer),
      },
    })
    return Object.assign(response, { seen })
  }
}
