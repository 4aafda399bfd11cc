import { stringifyJson } from '../../body/json-codecs.js'
import { isToken } from '../../media-type/grammar.js'
import { checkVendor } from '../../negotiation/version-options.js'
import { check, checkKeys, isRecord, optionError } from '../../options/checks.js'
import { VERSION_NAME } from '../../versioning/history/version-list.js'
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
  versionParameter,
} from './additions.js'
import { type Json, type VendorVersion, versionOnly, withVendorTypes } from './types.js'

export interface EmitOptions {
  /** The name in `application/vnd.<vendor>+json`. It is needed unless `header` is given. */
  readonly vendor?: string
  /** The version that the document describes: a major, or a name such as `'2026-06-01'`. */
  readonly version?: number | string
  /** Another name for `version`. */
  readonly major?: number | string
  /** The header in which clients name the version, such as `Api-Version`. Media types then stay plain. */
  readonly header?: string
}

/** Where the clients of the emitted document name their version. */
type Naming = VendorVersion | { readonly header: string; readonly version: string }

const recordAt = (holder: Json, key: string): Json => (isRecord(holder[key]) ? holder[key] : {})

const mapValues = (record: Json, map: (value: unknown, key: string) => unknown): Json =>
  Object.fromEntries(
    Object.entries(record).map(([key, value]) => [key, key.startsWith('x-') ? value : map(value, key)]),
  )

/** Rewrites operations. What they share through `components` is written into each, since webhooks share it too. */
class Emitter {
  readonly #references: References
  readonly #naming: Naming

  constructor(document: Json, naming: Naming) {
    this.#references = new References(objectSource(document), failFast)
    this.#naming = naming
  }

  #open(value: unknown): Json {
    const node = new DocumentNode(this.#references.root.source, failFast, value ?? null)
    const { $ref, ...own } = node.record()
    if (referenceIn(node) === undefined) return own
    return { ...(this.#references.follow(node)?.record() ?? { $ref }), ...own }
  }

  #content(message: Json, direction: 'request' | 'response'): Json {
    const content = recordAt(message, 'content')
    return 'header' in this.#naming ? content : withVendorTypes(content, direction, this.#naming)
  }

  /** An operation's own parameter of that name gives way, since it may allow other versions. */
  #parameters(given: unknown, header: string, version: string): unknown[] {
    const isOurs = ({ in: location, name }: Json) =>
      location === 'header' && String(name).toLowerCase() === header.toLowerCase()
    const others = [given ?? []].flat().filter((parameter) => !isOurs(this.#open(parameter)))
    return [...others, versionParameter(header, version)]
  }

  #response(given: unknown, status: string): Json {
    const response = this.#open(given)
    const content = this.#content(response, 'response')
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
    if ('vendor' in this.#naming && Object.keys(recordAt(first ?? {}, 'content')).length === 0) {
      const content = versionOnly(this.#naming)
      if (first) first.content = content
      else responses.default = { ...this.#response({}, 'Any other answer.'), content }
    }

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
    if ('header' in this.#naming)
      operation.parameters = this.#parameters(operation.parameters, this.#naming.header, this.#naming.version)
    if (operation.requestBody) {
      const body = this.#open(operation.requestBody)
      operation.requestBody = {
        ...body,
        content: this.#content(body, 'request'),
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

function readNaming(options: EmitOptions): Naming {
  checkKeys(options, '', ['vendor', 'version', 'major', 'header'])
  const { vendor, header, major, version: given = major } = options
  if (major !== undefined && String(major) !== String(given))
    throw optionError('major', 'is another name for [version]. Give one of them')
  const isName =
    (typeof given === 'string' || Number.isSafeInteger(given)) && VERSION_NAME.test(String(given))
  check(
    isName,
    major === undefined ? 'version' : 'major',
    'a whole number, or a name such as "2026-06-01"',
    given,
  )
  const version = String(given)
  if (header !== undefined) {
    check(typeof header === 'string' && isToken(header), 'header', 'the name of a header', header)
    return { header, version }
  }
  checkVendor(vendor as string, 'vendor')
  return { vendor: String(vendor).toLowerCase(), version }
}

/**
 * A version's document as the server speaks it, in one piece: vendor types with `compatible-with` or else the
 * version's header, the refusals and the deprecation headers. OpenAPI 2.0 comes out as 3.0.
 *
 * @example
 * app.get('/openapi/7', (_req, res) => res.json(emitOpenApi(previous, { vendor: 'acme', version: 7 })))
 */
export function emitOpenApi(document: OpenApiDocument, options: EmitOptions): Record<string, unknown> {
  checkDocument(document, 'document')
  const naming = readNaming(options)
  const references = referencesOf(document)
  check(references !== undefined, 'document', 'the awaited result of loadOpenApi()', document)

  const { value } = bundle(references, ['components', 'schemas'])
  const components = recordAt(value, 'components')
  const emitted = {
    ...value,
    paths: new Emitter(value, naming).paths(value.paths),
    components: {
      ...components,
      schemas: { ...recordAt(components, 'schemas'), [REFUSAL_SCHEMA]: refusalSchema() },
      headers: { ...recordAt(components, 'headers'), ...noticeHeaders() },
    },
  }
  // It shares nothing with the loaded document, and nothing within itself.
  return JSON.parse(stringifyJson(emitted))
}
