/** Serves on loopback, and prints a request to try. */
export function listen(server) {
  server.listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
    const type = 'application/vnd.acme+json; compatible-with=7'
    const url = `http://127.0.0.1:${server.address().port}/books`
    console.log(`curl -i ${url} -H 'Content-Type: ${type}' -H 'Accept: ${type}' -d '{"name":"Emma"}'`)
  })
}
