import { stringifyJson } from '../../body/json-codecs.js'
import { checkVendor } from '../../negotiation/version-options.js'
import { check, checkKeys, isRecord } from '../../options/checks.js'
import { bundle } from '../document/bundle.js'
import { referencesOf } from '../document/load.js'
import { checkDocument, type OpenApiDocument } from '../document/model.js'
import { DocumentNode, failFast } from '../document/node.js'
import { METHODS } from '../document/operations.js'
import { References, referenceIn } from '../document/references.js'
import { objectSource } from '../document/source.js'
import {
  headerComponent,
  NOTICE_HEADERS,
  noticeHeaders,
  REFUSAL_SCHEMA,
  refusalSchema,
  refusalsOf,
} from './additions.js'
import { type Json, type Speech, versionOnly, withVendorTypes } from './types.js'

export interface EmitOptions {
  /** The name in `application/vnd.<vendor>+json`. */
  readonly vendor: string
  /** The major that the document describes. */
  readonly major: number
}

const recordAt = (holder: Json, key: string): Json => (isRecord(holder[key]) ? holder[key] : {})

const mapValues = (record: Json, map: (value: unknown, key: string) => unknown): Json =>
  Object.fromEntries(
    Object.entries(record).map(([key, value]) => [key, key.startsWith('x-') ? value : map(value, key)]),
  )

/** Rewrites operations. What they share through `components` is written into each, since webhooks share it too. */
class Emitter {
  readonly #references: References
  readonly #speech: Speech

  constructor(document: Json, speech: Speech) {
    this.#references = new References(objectSource(document), failFast)
    this.#speech = speech
  }

  #open(value: unknown): Json {
    const node = new DocumentNode(this.#references.root.source, failFast, value ?? null)
    const { $ref, ...own } = node.record()
    if (referenceIn(node) === undefined) return own
    return { ...(this.#references.follow(node)?.record() ?? { $ref }), ...own }
  }

  #response(given: unknown, status: string): Json {
    const response = this.#open(given)
    const content = withVendorTypes(recordAt(response, 'content'), 'response', this.#speech)
    const own = recordAt(response, 'headers')
    const missing = Object.keys(NOTICE_HEADERS).filter(
      (name) => !Object.keys(own).some((key) => key.toLowerCase() === name.toLowerCase()),
    )
    const notices = missing.map((name) => [name, { $ref: `#/components/headers/${headerComponent(name)}` }])
    const headers = { ...own, ...Object.fromEntries(notices) }
    return { description: status, ...response, headers, ...(Object.keys(content).length > 0 && { content }) }
  }

  #responses(given: Json, hasBody: boolean): Json {
    const responses = mapValues(given, (response, status) => this.#response(response, status)) as Record<
      string,
      Json
    >
    // Tools take `Accept` from the first success, else from `default`.
    const first = responses[Object.keys(responses).find((status) => status.startsWith('2')) ?? 'default']
    if (!first)
      responses.default = { ...this.#response({}, 'Any other answer.'), content: versionOnly(this.#speech) }
    else if (Object.keys(recordAt(first, 'content')).length === 0) first.content = versionOnly(this.#speech)

    for (const { status, description } of refusalsOf(hasBody)) {
      // An entry of its own would hide what the range says of the app's own errors.
      const own =
        responses[status] ??
        responses['4XX'] ??
        (first === responses.default ? undefined : responses.default) ??
        {}
      const content = recordAt(own, 'content')
      const problem = this.#open(content['application/problem+json'])
      const refusal = { $ref: `#/components/schemas/${REFUSAL_SCHEMA}` }
      const hasIt = JSON.stringify(problem).includes(refusal.$ref)
      const schema = hasIt ? problem.schema : problem.schema ? { anyOf: [problem.schema, refusal] } : refusal
      responses[status] = {
        description,
        ...own,
        content: { ...content, 'application/problem+json': { ...problem, schema } },
      }
    }
    return responses
  }

  #operation(given: unknown): Json {
    const operation = this.#open(given)
    if (operation.requestBody) {
      const body = this.#open(operation.requestBody)
      operation.requestBody = {
        ...body,
        content: withVendorTypes(recordAt(body, 'content'), 'request', this.#speech),
      }
    }
    return {
      ...operation,
      responses: this.#responses(recordAt(operation, 'responses'), Boolean(operation.requestBody)),
    }
  }

  paths(given: unknown): Json {
    return mapValues(this.#open(given), (item) =>
      mapValues(this.#open(item), (value, key) => {
        if (key === 'additionalOperations')
          return mapValues(this.#open(value), (operation) => this.#operation(operation))
        return METHODS.includes(key) && value ? this.#operation(value) : value
      }),
    )
  }
}

/**
 * A major's document as the server speaks it, in one piece: vendor types with `compatible-with`, the refusals and
 * the deprecation headers. OpenAPI 2.0 comes out as 3.0.
 *
 * @example
 * app.get('/openapi/7', (_req, res) => res.json(emitOpenApi(previous, { vendor: 'acme', major: 7 })))
 */
export function emitOpenApi(document: OpenApiDocument, options: EmitOptions): Record<string, unknown> {
  checkDocument(document, 'document')
  checkKeys(options, '', ['vendor', 'major'])
  const { vendor, major } = options
  checkVendor(vendor, 'vendor')
  check(Number.isSafeInteger(major) && major >= 0, 'major', 'a whole number', major)
  const references = referencesOf(document)
  check(references !== undefined, 'document', 'the awaited result of loadOpenApi()', document)

  const { value } = bundle(references, ['components', 'schemas'])
  const components = recordAt(value, 'components')
  const emitted = {
    ...value,
    paths: new Emitter(value, { vendor: vendor.toLowerCase(), major }).paths(value.paths),
    components: {
      ...components,
      schemas: { ...recordAt(components, 'schemas'), [REFUSAL_SCHEMA]: refusalSchema() },
      headers: { ...recordAt(components, 'headers'), ...noticeHeaders() },
    },
  }
  // It shares nothing with the loaded document, and nothing within itself.
  return JSON.parse(stringifyJson(emitted))
}
