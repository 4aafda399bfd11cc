import { executionAsyncResource } from 'node:async_hooks'

// If a full collection finds no tick object alive, V8 forgets their shape and process.nextTick stays slower for
// good. Whether that happens is luck of timing, so one is kept alive on both sides.
process.nextTick(() => {
  globalThis.keptTick = executionAsyncResource()
})

const { APPS } = await import('./apps.js')
const [framework, side] = process.argv.slice(2)
const server = await APPS[framework][side]()
server.listen(0, '127.0.0.1', () => process.send(server.address().port))
process.on('message', () => process.send(process.cpuUsage()))
process.on('disconnect', () => process.exit())
