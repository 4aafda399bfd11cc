import { createServer } from 'node:http'
import { createApp } from './app.js'

const server = createServer(createApp()).listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
  const url = `http://127.0.0.1:${server.address().port}`
  console.log(`The books API is at ${url}. Try:

  curl -i ${url}/books
  curl -i ${url}/books -H 'Accept: application/vnd.acme+json; compatible-with=7'
  curl -i ${url}/books -d '{"title":"Emma"}'`)
})
