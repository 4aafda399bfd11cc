import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith, versioned } from 'compatible-with/express'
import express from 'express'

/** Just enough of a server for the official clients: info, index, get, bulk and delete. */
export function elasticsearchDouble(major) {
  const documents = new Map()
  const app = express()
  app.use((_req, res, next) => {
    res.set('X-Elastic-Product', 'Elasticsearch')
    next()
  })
  app.use(compatibleWith(createElasticsearchPolicy({ version: `${major}.1.0` })))

  app.get('/', (_req, res) =>
    res.json({
      version: { number: `${major}.1.0`, build_flavor: 'default' },
      tagline: 'You Know, for Search',
    }),
  )
  app.put('/:index/_doc/:id', (req, res) => {
    documents.set(req.params.id, req.body)
    res.status(201).json({ _id: req.params.id, result: 'created' })
  })
  app.get(
    '/:index/_doc/:id',
    versioned({
      current(req, res) {
        req.negotiation.warn('Reading "one" document, at a time, is slow.')
        const found = documents.has(req.params.id)
        res.status(found ? 200 : 404).json({ found, _source: documents.get(req.params.id) })
      },
      [major - 1]: { response: (body) => ({ ...body, _type: '_doc' }) },
    }),
  )
  app.delete('/:index/_doc/:id', (req, res) =>
    res.json({ result: documents.delete(req.params.id) ? 'deleted' : 'not_found' }),
  )
  app.post('/_bulk', (req, res) => {
    const items = req.body.filter((_, line) => line % 2 === 0)
    for (const [item, { index }] of items.entries()) documents.set(index._id, req.body[item * 2 + 1])
    res.json({ errors: false, items })
  })
  return app
}
