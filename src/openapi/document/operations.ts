import type { SchemaReader } from '../schema/reader.js'
import { readSecurity } from './access.js'
import type {
  Contents,
  Operation,
  OperationResponse,
  Parameter,
  RequestBody,
  UnresolvedPart,
} from './model.js'
import type { DocumentNode } from './node.js'
import type { References } from './references.js'
import { readServers } from './servers.js'
import { COLLECTION_FORMAT, collectionStyleOf } from './styles.js'
import { dateOf, readSunset } from './sunset.js'

export const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query']
const LOCATIONS = ['query', 'header', 'path', 'cookie', 'querystring'] as const

/** Header names are the same in any case. */
export const parameterKey = ({ name, in: location }: Parameter) =>
  `${location} ${location === 'header' ? name.toLowerCase() : name}`

/** Reads path items into operations. */
export class OperationReader {
  readonly #references: References
  readonly #schemas: SchemaReader
  // A callback may name the path item that it is in.
  readonly #open = new Set<unknown>()

  constructor(references: References, schemas: SchemaReader) {
    this.#references = references
    this.#schemas = schemas
  }

  #follow(node: DocumentNode): DocumentNode {
    const target = this.#references.follow(node) ?? node
    target.record()
    return target
  }

  #schema(node: DocumentNode) {
    return node.exists ? this.#schemas.read(node) : undefined
  }

  #content(node: DocumentNode): Contents {
    return new Map(
      node.entries().map(([type, item]) => {
        const place = this.#follow(item)
        const [schema, itemSchema] = ['schema', 'itemSchema'].map((key) => this.#schema(place.get(key)))
        return [type, { schema, itemSchema, raw: place.record(), place }]
      }),
    )
  }

  #parameter(place: DocumentNode, name: string, location: Parameter['in']): Parameter {
    const style =
      place.get('style').text() ??
      collectionStyleOf(place.get(COLLECTION_FORMAT).value) ??
      (location === 'query' || location === 'cookie' ? 'form' : 'simple')
    const [mediaType, content] = [...this.#content(place.get('content'))][0] ?? []
    return {
      name,
      in: location,
      required: location === 'path' || (place.get('required').flag() ?? false),
      deprecated: place.get('deprecated').flag() ?? false,
      sunset: readSunset(place),
      description: place.get('description').text(),
      style,
      explode: place.get('explode').flag() ?? (style === 'form' || style === 'cookie'),
      allowEmptyValue: place.get('allowEmptyValue').flag() ?? false,
      schema: this.#schema(place.get('schema')) ?? content?.schema,
      mediaType,
      raw: place.record(),
      place,
    }
  }

  #parameters(node: DocumentNode): Parameter[] {
    return node.items().flatMap((item) => {
      const place = this.#references.follow(item)
      if (!place) return []
      const name = place.get('name').text() ?? place.get('name').expected("the parameter's name")
      const location =
        LOCATIONS.find((known) => known === place.get('in').value) ??
        place.get('in').expected(`one of ${LOCATIONS.join(', ')}`)
      return name === undefined || location === undefined ? [] : [this.#parameter(place, name, location)]
    })
  }

  #body(node: DocumentNode): RequestBody | undefined {
    if (!node.exists) return undefined
    const place = this.#follow(node)
    return {
      required: place.get('required').flag() ?? false,
      content: this.#content(place.get('content')),
      place,
    }
  }

  #response(node: DocumentNode): OperationResponse {
    const place = this.#follow(node)
    const headers = place
      .get('headers')
      .entries()
      .map(
        ([name, item]) => [name.toLowerCase(), this.#parameter(this.#follow(item), name, 'header')] as const,
      )
    return { content: this.#content(place.get('content')), headers: new Map(headers), place }
  }

  #unresolvedParts(operation: DocumentNode, sharedParameters: DocumentNode): UnresolvedPart[] {
    const { unresolved } = this.#references
    if (unresolved.size === 0) return []
    const among = (nodes: readonly DocumentNode[], part: UnresolvedPart['part'], status?: string) =>
      nodes.flatMap(({ value }) => unresolved.get(value) ?? []).map((found) => ({ ...found, part, status }))
    const withMembers = (message: DocumentNode) => [
      message,
      ...['content', 'headers']
        .flatMap((key) => this.#follow(message).get(key).entries())
        .map(([, node]) => node),
    ]
    return [
      ...among([...sharedParameters.items(), ...operation.get('parameters').items()], 'parameter'),
      ...among(withMembers(operation.get('requestBody')), 'body'),
      ...among(
        operation
          .get('callbacks')
          .entries()
          .map(([, node]) => node),
        'response',
      ),
      ...operation
        .get('responses')
        .fields()
        .flatMap(([status, node]) => among(withMembers(node), 'response', status)),
    ]
  }

  /** Without its target, nobody can tell which operations a path has. */
  followWhole(node: DocumentNode): DocumentNode {
    const target = this.#follow(node)
    const unresolved = this.#references.unresolved.get(node.value)
    if (unresolved) node.fail(unresolved.problem)
    return target
  }

  #operation(
    method: string,
    path: string,
    place: DocumentNode,
    inPath: (key: string) => DocumentNode,
  ): Operation {
    const { root } = this.#references
    const parameters = [inPath('parameters'), place.get('parameters')].flatMap((node) =>
      this.#parameters(node),
    )
    const responses = place.get('responses').fields()
    const callbacks = place.get('callbacks').entries()
    return {
      key: `${method} ${path}`,
      method,
      path,
      operationId: place.get('operationId').text(),
      deprecated: place.get('deprecated').flag() ?? false,
      sunset: dateOf(place.get('x-sunset').value),
      parameters: [...new Map(parameters.map((parameter) => [parameterKey(parameter), parameter])).values()],
      body: this.#body(place.get('requestBody')),
      responses: new Map(
        responses.map(([status, node]) => [status.replace(/xx$/, 'XX'), this.#response(node)]),
      ),
      callbacks: new Map(
        callbacks.map(([name, node]) => [name, this.read(this.#references.follow(node)?.fields() ?? [])]),
      ),
      ...readServers(place.get('servers'), inPath('servers'), root.get('servers')),
      unresolved: this.#unresolvedParts(place, inPath('parameters')),
      security: readSecurity((place.get('security').exists ? place : root).get('security'), this.#references),
      raw: place.record(),
      place,
    }
  }

  read(pathItems: readonly [string, DocumentNode][]): Operation[] {
    return pathItems.flatMap(([path, own]) => {
      const shared = this.followWhole(own)
      if (this.#open.has(shared.value)) return []
      this.#open.add(shared.value)
      // A path item may have fields beside its reference.
      const inPath = (key: string) => (own.get(key).exists ? own : shared).get(key)
      const operations = [...new Set([...Object.keys(shared.record()), ...Object.keys(own.record())])]
        .filter((key) => METHODS.includes(key) && inPath(key).exists)
        .map((method): [string, DocumentNode] => [method, inPath(method)])
        .concat(inPath('additionalOperations').entries())
        .map(([method, node]) => this.#operation(method.toUpperCase(), path, this.followWhole(node), inPath))
      this.#open.delete(shared.value)
      return operations
    })
  }
}
