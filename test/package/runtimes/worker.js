import { createApp } from './app.js'

export default { fetch: createApp((request) => request.cf?.address) }
