import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { type Policy, settingsOf } from '../../policy/policy.js'
import { addHeadersOnWrite } from '../shared/node-response.js'
import { bodyRulesOf, restoreHeaders, steerParser, steerValidator } from './body.js'
import {
  type MountedApp,
  type MountedRequest,
  PASSAGE,
  Passage,
  POLICY,
  passageOf,
  policyOf,
  refuse,
} from './passage.js'
import { validateVersion } from './schemas.js'
import { onSend, send } from './send.js'
import { choose } from './versioned.js'

type Done = (error?: Error) => void

function onRequest(request: MountedRequest, reply: FastifyReply, done: Done): void {
  // A scope that registered the plugin before its parent did has every hook twice.
  if (passageOf(request)) {
    done()
    return
  }
  const passage = new Passage(request, reply)
  const { exchange } = passage
  request[PASSAGE] = passage
  reply.send = send
  addHeadersOnWrite(exchange, request.raw, reply.raw)
  const proceed = () => {
    request.negotiation = exchange.negotiation
    if (exchange.refusal) refuse(passage, reply)
    else done()
  }
  const peeking = exchange.admitHead()
  if (peeking) peeking.then(proceed, done)
  else proceed()
}

// The body is read here, so that an onRequest hook can turn a request away first.
function preParsing(request: FastifyRequest, reply: FastifyReply, payload: Readable, done: Done): void {
  const passage = passageOf(request) as Passage
  const { exchange } = passage
  const proceed = () => {
    if (exchange.refusal) return refuse(passage, reply)
    if (exchange.isDecoded) request.body = exchange.negotiation.body
    steerParser(passage, request)
    done()
  }
  passage.source = payload
  const isUnread = exchange.negotiation.requestType !== undefined && !exchange.isDecoded
  const reading = isUnread && exchange.admitBody(bodyRulesOf(passage, request))
  if (reading) reading.then(proceed, done)
  else proceed()
}

function preValidation(request: FastifyRequest, reply: FastifyReply, done: Done): void {
  const passage = passageOf(request) as Passage
  restoreHeaders(passage, request)
  if (!choose(passage, request, reply, passage.route.handler)) return
  steerValidator(passage, request)
  done()
}

function preHandler(request: FastifyRequest, _reply: FastifyReply, done: Done): void {
  // callNotFound runs this hook too, and may do so before onRequest has run.
  const passage = passageOf(request)
  if (passage) restoreHeaders(passage, request)
  const schema = passage?.chosen?.schema
  if (schema) validateVersion(schema, passage, request).then(() => done(), done)
  else done()
}

export async function register(app: MountedApp, { policy }: { policy: Policy }): Promise<void> {
  settingsOf(policy)
  const isMounted = policyOf(app) !== undefined
  // A scope inherits from the one above it, so this replaces the policy for its own routes only.
  app[POLICY] = policy
  if (isMounted) return
  app.decorateRequest('negotiation')
  app.decorateRequest(PASSAGE)
  app.addHook('onRoute', ({ config }) => void settingsOf(config?.compatibleWith ?? policy))
  app.addHook('onRequest', onRequest)
  app.addHook('preParsing', preParsing)
  app.addHook('preValidation', preValidation)
  app.addHook('preHandler', preHandler)
  app.addHook('onSend', onSend)
}
