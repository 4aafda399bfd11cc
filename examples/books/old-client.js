import { pinnedFetch } from 'compatible-with/client'
import { sign } from './signature.js'

const fetch7 = pinnedFetch({ vendor: 'acme', version: 7 })

/** What a client of version 7 does. It stands for a test suite, but asserts nothing: `compare` judges the answers. */
export async function callAsVersion7(url) {
  const get = (path) => fetch7(url + path).then((response) => response.text())

  async function post(path, value) {
    const body = JSON.stringify(value)
    const headers = { 'Content-Type': 'application/json', 'X-Signature': sign(body) }
    const response = await fetch7(url + path, { method: 'POST', headers, body })
    await response.text()
  }

  await post('/books', { name: 'Emma', author: 'Jane Austen' })
  await post('/books', { name: 1984 })
  await post('/webhooks/loans', { book: 1, status: 'lent' })
  await get('/books')
  await get('/books?state=lent')
  await get('/books/1')
  await get('/books/99')
  await get('/authors/Jane%20Austen/books')
  await get('/count')
}
