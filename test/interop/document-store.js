import { randomUUID } from 'node:crypto'
import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith, versioned } from 'compatible-with/express'
import express from 'express'

const MAX_ID_BYTES = 512

/** A document store at major 8. It knows nothing of types: those exist only in its version 7 routes. */
export function documentStore() {
  const documents = new Map()
  const typeNames = new Map()
  const keyOf = (index, id) => JSON.stringify([index, id])

  function put({ params: { index, id = randomUUID() }, body }, res) {
    if (Buffer.byteLength(id) > MAX_ID_BYTES) return res.status(400).json({ error: 'The id is too long.' })
    const old = documents.get(keyOf(index, id))
    const _version = (old?._version ?? 0) + 1
    documents.set(keyOf(index, id), { _version, _source: body })
    res
      .status(old ? 200 : 201)
      .json({ _index: index, _id: id, _version, result: old ? 'updated' : 'created' })
  }

  function get({ params: { index, id } }, res) {
    const document = documents.get(keyOf(index, id))
    res.status(document ? 200 : 404).json({ _index: index, _id: id, found: Boolean(document), ...document })
  }

  function remove({ params: { index, id } }, res) {
    const old = documents.get(keyOf(index, id))
    documents.delete(keyOf(index, id))
    const _version = (old?._version ?? 0) + 1
    res
      .status(old ? 200 : 404)
      .json({ _index: index, _id: id, _version, result: old ? 'deleted' : 'not_found' })
  }

  const typeless = (current) =>
    versioned({ current, 7: { response: (body) => ({ ...body, _type: '_doc' }) } })

  const typed = (current) =>
    versioned({
      7(req, res) {
        const { index, type } = req.params
        if (current === put) typeNames.set(index, type)
        const _type = type === '_all' ? typeNames.get(index) : type
        const json = res.json
        res.json = (body) => json({ ...body, _type })
        current(req, res)
      },
    })

  const app = express().use(compatibleWith(createElasticsearchPolicy({ version: '8.0.0' })))
  app.get('/', (_req, res) => res.json({ version: { number: '8.0.0' } }))
  for (const [path, serve] of [
    ['/:index/_doc', typeless],
    ['/:index/:type', typed],
  ]) {
    app.post(path, serve(put))
    app.route(`${path}/:id`).post(serve(put)).put(serve(put)).get(serve(get)).delete(serve(remove))
  }
  // As in Elasticsearch, a missing route is 400, so that it cannot pass for a missing document.
  app.use((req, res) => res.status(400).json({ error: `no handler found for uri [${req.path}]` }))

  function reset() {
    documents.clear()
    typeNames.clear()
  }
  return { app, reset }
}
