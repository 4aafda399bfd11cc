import { APPS } from './apps.js'

const [framework, side] = process.argv.slice(2)
const server = await APPS[framework][side]()
server.listen(0, '127.0.0.1', () => process.send(server.address().port))
process.on('message', () => process.send(process.cpuUsage()))
process.on('disconnect', () => process.exit())
