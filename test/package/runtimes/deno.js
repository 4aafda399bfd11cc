import { createApp } from './app.js'

const onListen = (address) => console.log(JSON.stringify(address))
Deno.serve(
  { hostname: '127.0.0.1', port: 0, onListen },
  createApp((_request, info) => info.remoteAddr.hostname),
)
