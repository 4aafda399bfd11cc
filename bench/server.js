import { executionAsyncResource } from 'node:async_hooks'
import { writeFileSync } from 'node:fs'
import { Session } from 'node:inspector/promises'

// If a full collection finds no tick object alive, V8 forgets their shape and process.nextTick stays slower for
// good. Whether that happens is luck of timing, so one is kept alive on both sides.
process.nextTick(() => {
  globalThis.keptTick = executionAsyncResource()
})

const inspector = new Session()
const ORDERS = {
  cpuTime() {
    const { user, system } = process.cpuUsage()
    return user + system
  },
  async startProfile() {
    inspector.connect()
    await inspector.post('Profiler.enable')
    await inspector.post('Profiler.setSamplingInterval', { interval: 200 })
    await inspector.post('Profiler.start')
  },
  async writeProfile(file) {
    writeFileSync(file, JSON.stringify((await inspector.post('Profiler.stop')).profile))
  },
}

const [framework, side] = process.argv.slice(2)
const { SIDES } = await import(`./apps/${framework}.js`)
const server = await SIDES[side]()
// A side waits while the others warm up.
server.keepAliveTimeout = 0
server.listen(0, '127.0.0.1', () => process.send([server.address().port]))
process.on('message', async ([order, detail]) => process.send([await ORDERS[order](detail)]))
process.on('disconnect', () => process.exit())
