import { readMediaType } from '../media-type/parse.js'
import type { JsonNode } from './json-node.js'
import type { SpecApi, SpecDeprecation, SpecParameter, SpecParameters, SpecPath } from './model.js'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']
const SEGMENT = /^(?:\{[^{}]+\}|[^{}?#\s]+)$/

const text = (node: JsonNode) => node.scalar()

function readDeprecation(node: JsonNode): SpecDeprecation | undefined {
  if (!node.exists || node.value === false) return undefined
  if (node.value === true) return {}
  if (typeof node.value === 'string') return { description: node.value }
  return { version: node.get('version').optional(text), description: node.get('description').optional(text) }
}

export const splitTypes = (text: string) => text.split('|').map((type) => type.trim().toLowerCase())

function readParameter(node: JsonNode): SpecParameter {
  const types = node
    .get('type')
    .items()
    .flatMap((type) => splitTypes(type.string()))
  const options = node.get('options').items().map(text)
  return {
    types,
    options: options.length > 0 ? options : undefined,
    default: node.get('default').value,
    required: node.get('required').flag(),
    deprecated: readDeprecation(node.get('deprecated')),
  }
}

export function readParameters(node: JsonNode): SpecParameters {
  return new Map(node.entries().map(([name, parameter]) => [name, readParameter(parameter)]))
}

function readMethods(owner: JsonNode): string[] {
  const node =
    owner.get('method').exists && !owner.get('methods').exists ? owner.get('method') : owner.get('methods')
  if (node.items().length === 0) node.fail('at least one HTTP method')
  return node.items().map((item) => {
    const method = item.string().toUpperCase()
    return METHODS.includes(method) ? method : item.fail(`one of ${METHODS.join(', ')}`)
  })
}

function readPath(
  node: JsonNode,
  methods: string[],
  parts: JsonNode,
  deprecated?: SpecDeprecation,
): SpecPath {
  const segments = node.string().split('/').filter(Boolean)
  if (!segments.every((segment) => SEGMENT.test(segment))) node.fail('a path such as /books/{id}')
  const names = segments.filter((segment) => segment.startsWith('{')).map((segment) => segment.slice(1, -1))
  const declared = readParameters(parts)
  return {
    path: `/${segments.join('/')}`,
    methods,
    parts: new Map(names.map((name) => [name, declared.get(name) ?? { types: [], required: false }])),
    deprecated,
  }
}

function readPaths(api: JsonNode): SpecPath[] {
  const url = api.get('url')
  const listed = url.get('paths').exists ? url.get('paths') : url.get('path')
  const paths = listed.items().map((item) => {
    if (typeof item.value === 'string') return readPath(item, readMethods(api), url.get('parts'))
    return readPath(
      item.get('path'),
      readMethods(item),
      item.get('parts'),
      readDeprecation(item.get('deprecated')),
    )
  })
  for (const item of url.get('deprecated_paths').items()) {
    paths.push(readPath(item.get('path'), readMethods(api), url.get('parts'), readDeprecation(item)))
  }
  return paths.length > 0 ? paths : url.get('paths').fail('at least one path')
}

function readTypes(node: JsonNode): string[] | undefined {
  const types = node.items().map((item) => {
    const parsed = readMediaType(item.string())
    if ('reason' in parsed || (parsed.type + parsed.subtype).includes('*'))
      return item.fail('a media type without wildcards')
    return `${parsed.type}/${parsed.subtype}`
  })
  return types.length > 0 ? [...new Set(types)] : undefined
}

/** Reads one API in either shape. Unknown keys are passed over. */
export function readApi(name: string, api: JsonNode): SpecApi {
  const url = api.get('url')
  return {
    name,
    file: api.file,
    paths: readPaths(api),
    shape: url
      .get('paths')
      .items()
      .some(({ value }) => typeof value === 'object')
      ? 'current'
      : 'legacy',
    stability: api.get('stability').optional((node) => node.string().toLowerCase()),
    deprecated: readDeprecation(api.get('deprecated')),
    params: new Map([...readParameters(url.get('params')), ...readParameters(api.get('params'))]),
    body: api.get('body').optional((body) => ({
      required: body.get('required').flag(),
      bulk: body.get('serialize').value === 'bulk',
    })),
    accept: readTypes(api.get('headers').get('accept')),
    contentType: readTypes(api.get('headers').get('content_type')),
  }
}
