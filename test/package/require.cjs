const { createServer } = require('node:http')
const { createPolicy } = require('compatible-with')
const { compatibleWith } = require('compatible-with/node')
const { exports: entryPoints } = require('compatible-with/package.json')

// Every entry point but Nest's loads, whichever frameworks are installed.
for (const subpath of Object.keys(entryPoints))
  if (subpath !== './nestjs') require(`compatible-with${subpath.slice(1)}`)

const policy = createPolicy({ vendor: 'acme', version: 8 })
const server = createServer(compatibleWith(policy, (_req, _res, { version }) => ({ version })))
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`))
