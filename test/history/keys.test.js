import { compatibleWith } from 'compatible-with/express'
import express from 'express'
import { expect, test } from 'vitest'
import { serveListener } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'

async function adviceFor(key) {
  const logger = recordingLogger()
  const changes = {
    6: { operations: { [key]: { response: { renamed: { name: 'title' } } } } },
    7: { operations: { 'GET /books/{id}': { was: 'GET /titles/{id}' } } },
  }
  const app = express().use(compatibleWith(acme({ versions: [6, 7, 8], changes, logger })))
  await (await serveListener(app.get('/books/:id', (_req, res) => res.json({})))).send('/books/1')
  return logger.events.map(({ message }) => message)
}

test('the key of an older step is followed to the route that it is now', async () => {
  expect(await adviceFor('GET /titles/{id}')).toEqual([])
})

test.each([
  ['GET /titels/{id}', 'matches no route'],
  ['GET /books/{id}', 'does nothing for requests such as [GET /titles/1]'],
])('the key %s of an older step is logged', async (key, advice) => {
  expect(await adviceFor(key)).toEqual([expect.stringContaining(advice)])
})
