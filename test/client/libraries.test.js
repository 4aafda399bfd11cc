import axios from 'axios'
import { pinnedFetch } from 'compatible-with/client'
import { hc } from 'hono/client'
import ky from 'ky'
import createClient from 'openapi-fetch'
import { expect, test } from 'vitest'
import { SUNSET, serveBooks } from '../support/pinned-api.js'

const CLIENTS = {
  'openapi-fetch': (baseUrl, fetch) => {
    const client = createClient({ baseUrl, fetch })
    return {
      get: async () => (await client.GET('/books')).data,
      post: async (body) => (await client.POST('/books', { body })).data,
      upload: async (body) => (await client.POST('/covers', { body })).data,
    }
  },
  hc: (url, fetch) => {
    const client = hc(url, { fetch })
    return {
      get: async () => (await client.books.$get()).json(),
      post: async (json) => (await client.books.$post({ json })).json(),
      upload: async (form) => (await client.covers.$post({ form: Object.fromEntries(form) })).json(),
    }
  },
  ky: (prefixUrl, fetch) => {
    const client = ky.create({ prefixUrl, fetch })
    return {
      get: () => client.get('books').json(),
      post: (json) => client.post('books', { json }).json(),
      upload: (body) => client.post('covers', { body }).json(),
    }
  },
  axios: (baseURL, fetch) => {
    const client = axios.create({ baseURL, adapter: 'fetch', env: { fetch } })
    return {
      get: async () => (await client.get('/books')).data,
      post: async (body) => (await client.post('/books', body)).data,
      upload: async (body) => (await client.postForm('/covers', body)).data,
    }
  },
}

test.each(Object.keys(CLIENTS))('a client of 7 made with %s gets 7', async (name) => {
  const warnings = []
  const fetch7 = pinnedFetch({ vendor: 'acme', version: 7, onWarning: (warning) => warnings.push(warning) })
  const client = CLIENTS[name]((await serveBooks()).url, fetch7)

  expect(await client.post({ name: 'Persuasion' })).toEqual({ name: 'Persuasion' })
  const count = warnings.length
  expect(await client.post({ name: 'Sanditon' })).toEqual({ name: 'Sanditon' })
  expect(warnings).toHaveLength(count)
  expect(warnings).toContainEqual({ text: expect.stringContaining('[name]'), sunset: new Date(SUNSET) })

  expect(await client.get()).toEqual({ name: 'Emma' })
  const form = new FormData()
  form.set('cover', new Blob(['art']), 'cover.png')
  expect(await client.upload(form)).toEqual({ version: 7, text: 'art' })
})
