import { compatibleWith } from 'compatible-with/express'
import express from 'express'
import { serveListener } from './http.js'
import { acme } from './policies.js'

export const MERGE_PATCH = 'application/merge-patch+json'
export const JSON_PATCH = 'application/json-patch+json'

/**
 * An app of version 8 behind the step from 7. `call('PUT /x', { body, answer })` sends a request of version 7, and
 * the app gives `answer`: a body, or a function of `(req, res)`. The result has what the app saw as `app`.
 */
export async function serveRelease(changes, options) {
  const logs = []
  const errors = []
  const logger = {
    warn: (_event, message) => logs.push(message),
    error: ({ err }, message) => errors.push(err?.message ?? message),
  }
  const consumes = ['application/json', MERGE_PATCH, JSON_PATCH]
  const policy = acme({
    defaultVersion: 7,
    usage: true,
    consumes,
    logger,
    changes: changes && { 7: changes },
    ...options,
  })
  let answer
  let seen
  const api = await serveListener(
    express()
      .use(compatibleWith(policy))
      .use(express.json({ type: consumes, strict: false }))
      .use((req, res) => {
        seen = { request: `${req.method} ${req.url}`, body: req.body, headers: req.headers }
        if (typeof answer === 'function') answer(req, res)
        else res.json(answer ?? {})
      })
      .use((error, _req, res, _next) => {
        errors.push(error.message)
        res.status(error.status ?? 500).end()
      }),
  )

  async function call(request, given = {}) {
    const [method, path] = request.split(' ')
    const body = given.body === undefined ? undefined : JSON.stringify(given.body)
    const headers = { ...(body && { 'content-type': given.type ?? 'application/json' }), ...given.headers }
    answer = given.answer
    seen = undefined
    return Object.assign(await api.send(path, { method, body, headers }), { app: seen })
  }
  const changesUsed = () => policy.usage().flatMap((entry) => Object.keys(entry.changes ?? {}))
  return { call, changesUsed, logs, errors, url: api.url }
}

export const answering =
  (status, body, headers = {}) =>
  (_req, res) =>
    res.status(status).set(headers).json(body)
