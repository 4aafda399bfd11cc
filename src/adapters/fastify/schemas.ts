import type { FastifyReply, FastifyRequest, FastifySchema, RouteOptions } from 'fastify'
import { isPromise } from '../../body/maybe-promise.js'
import { headerOf } from '../../hook/request/hook-request.js'
import { essenceOf } from '../../media-type/parse.js'
import { isRecord } from '../../options/checks.js'
import { tableOf, type Versions } from '../../versioning/history/versions.js'
import type { Extra, FastifyHookRequest } from './request.js'

// Fastify has one schema for a route. A version's own is run here, through the app's compilers.

type Schema = Record<string, unknown>
type Content = Record<string, { schema: Schema } | undefined>

const PARTS = [
  ['params', 'params'],
  ['body', 'body'],
  ['querystring', 'query'],
  ['headers', 'headers'],
] as const

const lowerCased = new WeakMap<Schema, Schema>()

/** Node's header names are lower case, however the schema spells them. */
function forHeaders(schema: Schema): Schema {
  if (!isRecord(schema.properties) && !Array.isArray(schema.required)) return schema
  const known = lowerCased.get(schema)
  if (known) return known
  const properties = Object.entries(schema.properties ?? {}).map(([name, rule]) => [name.toLowerCase(), rule])
  const required = ((schema.required ?? []) as string[]).map((name) => name.toLowerCase())
  const copy = { ...schema, properties: Object.fromEntries(properties), required }
  lowerCased.set(schema, copy)
  return copy
}

/** The key of a body schema by content type that is meant for this request. */
export function contentKeyOf(hook: FastifyHookRequest, content: object): string | undefined {
  const sent = headerOf(hook, 'content-type')
  const { negotiation, decodes, hasBody } = hook.exchange
  // A format without a schema of its own must not be a way around the JSON one.
  const fallback = decodes || !hasBody ? 'application/json' : undefined
  const keys = sent === undefined ? [] : [essenceOf(sent), negotiation.requestType, fallback]
  return keys.find((key) => key !== undefined && Object.hasOwn(content, key))
}

const LEFT_OVER = Symbol('the schemas of the current major that its route does not have')

/** Moves the current major's schemas to the route, where Fastify and @fastify/swagger find them. */
export function showCurrentSchemas(route: RouteOptions, versions: Versions<unknown, Extra>): void {
  const schemas = tableOf(versions).current?.schema
  if (!schemas || (route.config && LEFT_OVER in route.config)) return
  const own = route.schema ?? {}
  const nameOf = (part: string) => (part === 'query' ? 'querystring' : part)
  const isTaken = ([part]: [string, unknown]) => Object.keys(own).map(nameOf).includes(nameOf(part))
  const leftOver = Object.entries(schemas).filter(isTaken)
  route.schema = { ...Object.fromEntries(Object.entries(schemas).filter((entry) => !isTaken(entry))), ...own }
  route.config = {
    ...route.config,
    [LEFT_OVER]: leftOver.length > 0 ? Object.fromEntries(leftOver) : undefined,
  } as RouteOptions['config']
}

/** The chosen version's schemas that Fastify does not run by itself. */
export function ownSchemas({
  chosen,
  isPreviousHandler,
  route,
}: FastifyHookRequest): FastifySchema | undefined {
  const { config } = route.options
  if (!chosen?.schema || isPreviousHandler || !config || !(LEFT_OVER in config)) return chosen?.schema
  return config[LEFT_OVER] as FastifySchema | undefined
}

function schemaFor(part: string, schemas: FastifySchema, hook: FastifyHookRequest) {
  const given = schemas as Record<string, Schema | undefined>
  const schema = part === 'querystring' ? (given.querystring ?? given.query) : given[part]
  if (schema && part === 'headers') return forHeaders(schema)
  if (part !== 'body' || !isRecord(schema?.content)) return schema
  return (schema.content as Content)[contentKeyOf(hook, schema.content) ?? '']?.schema
}

/** The same error as Fastify's own validation gives. */
function validationError(problem: unknown, part: string): Error {
  const fields = { statusCode: 400, code: 'FST_ERR_VALIDATION', validationContext: part }
  if (problem instanceof Error) return Object.assign(problem, fields)
  const validation = problem as { instancePath?: string; message?: string }[]
  const message = validation.map((fault) => `${part}${fault.instancePath ?? ''} ${fault.message}`).join(', ')
  return Object.assign(new Error(message), fields, { validation })
}

export async function validateVersion(
  schemas: FastifySchema,
  hook: FastifyHookRequest,
  request: FastifyRequest,
) {
  for (const [part, property] of PARTS) {
    const schema = schemaFor(part, schemas, hook)
    if (!schema) continue
    const validate = request.compileValidationSchema(schema, part)
    const result: unknown = validate(request[property] ?? null)
    // Ajv answers with a boolean or a promise; other compilers with { error } or { value }.
    const outcome = isPromise(result)
      ? await result.then(
          (ok) => ok !== false,
          (error) => ({ error }),
        )
      : result
    const problem = outcome === false ? (validate.errors ?? []) : isRecord(outcome) && outcome.error
    if (!problem && isRecord(outcome) && 'value' in outcome) Reflect.set(request, property, outcome.value)
    if (!problem) continue
    request.validationError = validationError(problem, part) as FastifyRequest['validationError']
    if (hook.route.options.attachValidation) return
    throw request.validationError
  }
}

/** The serializer for a version's response schema, found as Fastify finds a route's. */
export function serializerFor(schemas: FastifySchema, reply: FastifyReply, ownType = 'application/json') {
  const responses = (schemas.response ?? {}) as Record<string, Schema | undefined>
  const status = String(reply.statusCode)
  const given =
    responses[status] ?? responses[`${status[0]}xx`] ?? responses[`${status[0]}XX`] ?? responses.default
  const content = given?.content as Content | undefined
  const schema = content ? (content[essenceOf(ownType)] ?? content['*/*'])?.schema : given
  return schema && reply.compileSerializationSchema(schema, status)
}
