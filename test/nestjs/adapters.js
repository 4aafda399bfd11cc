// Builds the conformance suite's app in Nest, on each platform. See test/support/adapters.js for a route.
import { Controller, Req, RequestMapping, RequestMethod, Res, StreamableFile, Version } from '@nestjs/common'
import { CompatibleWith, Negotiated } from 'compatible-with/nestjs'
import { settingsOf } from '../../src/policy/policy.js'
import { controller, createApp, PLATFORMS } from './app.js'

/** A route's policy, as the options that a decorator needs to make it from the module's. */
function changesTo(policy, base) {
  const known = settingsOf(base).options
  const changed = ([name, value]) => value !== known[name] && name !== 'routes'
  return Object.fromEntries(Object.entries(settingsOf(policy).options).filter(changed))
}

const translate = (handler) => async (negotiation, request, response) => {
  const input = { negotiation, body: request.body, stream: request.raw ?? request, query: request.query }
  const { status = 200, headers = {}, ...answer } = await handler(input)
  response.status(status)
  for (const [name, value] of Object.entries(headers)) response.header(name, value)
  if (answer.html) response.type('text/html')
  if (answer.text instanceof Uint8Array) return new StreamableFile(answer.text)
  return answer.value ?? answer.html ?? answer.text
}

function methodsOf({ method, path, policy, handler, versions = { current: handler } }, base) {
  const entries = Object.entries(versions)
  const migrations = entries.filter(([, entry]) => typeof entry !== 'function' && !entry.handler)
  const shared = [RequestMapping({ path, method: RequestMethod[method] })]
  if (policy) shared.push(CompatibleWith(changesTo(policy, base)))
  if (migrations.length > 0) shared.push(CompatibleWith({ migrate: Object.fromEntries(migrations) }))
  return entries
    .filter((entry) => !migrations.includes(entry))
    .map(([major, entry]) => ({
      with: [
        ...shared,
        ...(major === 'current' ? [] : [Version(major)]),
        ...('warning' in entry ? [CompatibleWith({ warning: entry.warning })] : []),
      ],
      takes: [Negotiated(), Req(), Res({ passthrough: true })],
      does: translate(entry.handler ?? entry),
    }))
}

const nest = (platform) => async (policy, routes) => {
  const methods = routes.flatMap((route) => methodsOf(route, policy))
  const controllers = [controller([Controller()], { ...methods })]
  // Like the other apps of the suite, it has no parser of its own. Nest's are tested in this folder.
  const app = await createApp(platform, { policy, controllers, options: { bodyParser: false } })
  return app.getHttpServer()
}

export const NEST_BUILDERS = Object.fromEntries(
  Object.keys(PLATFORMS).map((platform) => [`nestjs on ${platform}`, nest(platform)]),
)
