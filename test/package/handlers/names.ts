import { createPolicy, type HistoryOptions, migrateFields } from 'compatible-with'
import * as forExpress from 'compatible-with/express'
import * as forFastify from 'compatible-with/fastify'
import * as forFetch from 'compatible-with/fetch'
import * as forHono from 'compatible-with/hono'
import express, { type RequestHandler } from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'

const options: HistoryOptions = {
  vendor: 'acme',
  versions: [{ name: 'beta', gone: true }, 'v1', '2.15', '2026-06-01', '2026-12-01'],
  defaultVersion: '2.15',
  migrate: { '2.15': migrateFields({ renamed: { name: 'title' } }) },
  routes: { '/old': { until: '2.15' }, '/new': { since: '2026-06-01' } },
}
createPolicy(options)
// @ts-expect-error It needs one of `version` and `versions`.
createPolicy({ vendor: 'acme' })

const beta: RequestHandler = (_req, res) => void res.end()
express().get(
  '/books/:id',
  forExpress.versioned({
    current: (req, res) => void res.json(req.params.id.trim()),
    '2026-06-01': (req, res) => void res.json(req.negotiation.isBefore('2026-12-01')),
    '2.15': { response: (body) => body },
    v1: (req, res) => void res.json(req.negotiation.versionName.trim()),
    beta,
  }),
)
// @ts-expect-error It is neither a handler nor a migration.
forExpress.versioned({ '2.15': 'old' })

Fastify().get(
  '/',
  forFastify.versioned({ current: async () => ({}), '2.15': async (request) => request.url }),
)
new Hono().get('/', forHono.versioned({ current: (c) => c.json({}), '2.15': (c) => c.text(c.req.path) }))
forFetch.versioned({ '2026-06-01': (request, { versionName }) => [request.url, versionName] })
