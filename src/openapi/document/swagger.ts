import { isRecord } from '../../options/checks.js'
import { messageOf } from '../../text/quote.js'
import { importPeer } from '../peer.js'
import { bundle } from './bundle.js'
import type { DocumentNode } from './node.js'
import { OpenApiError, type Place } from './place.js'
import type { References } from './references.js'
import type { Source } from './source.js'
import { COLLECTION_FORMAT, collectionStyleOf } from './styles.js'

/** The node of OpenAPI 2.0 that is nearest to these keys of its translation. */
function originOf(
  root: DocumentNode,
  schemas: ReadonlyMap<string, DocumentNode>,
  keys: readonly string[],
): Place {
  const schema = keys[0] === 'components' && keys[1] === 'schemas' ? schemas.get(keys[2] ?? '') : undefined
  const rest = keys.slice(schema ? 3 : keys[0] === 'components' ? 1 : 0)
  const isBody = (parameter: DocumentNode) => /^(?:body|formData)$/.test(String(parameter.get('in').value))
  let node = schema ?? root
  for (const [index, key] of rest.entries()) {
    let next: DocumentNode | undefined = node.get(key)
    if (key === 'requestBody' && !next.exists) next = node.get('parameters').items().find(isBody)
    // The body is no longer among the parameters.
    else if (rest[index - 1] === 'parameters' && Array.isArray(node.value))
      next = node.items().filter((parameter) => !isBody(parameter))[Number(key)]
    if (next?.exists) node = next
    else if (key !== 'content' && rest[index - 1] !== 'content') break
  }
  return node
}

const membersOf = (value: unknown) => (isRecord(value) ? Object.values(value).filter(isRecord) : [])

/** A response of 2.0 has one schema for all its types. The translator leaves it out of a type that only an example names. */
function shareSchemas({
  paths,
  components,
}: {
  paths?: unknown
  components?: { responses?: unknown }
}): void {
  const operations = membersOf(paths).flatMap(membersOf)
  for (const { content } of [...operations, components ?? {}].flatMap(({ responses }) =>
    membersOf(responses),
  )) {
    const schema = membersOf(content).find((entry) => entry.schema)?.schema
    for (const entry of membersOf(content)) entry.schema ??= schema
  }
}

/** The translator drops a parameter whose reference leads nowhere, as if the operation did not have it. */
function keepUnresolvedParameters(
  references: References,
  { paths }: { paths?: Record<string, unknown> },
): void {
  function keep(written: DocumentNode, translated: unknown): void {
    const lost = written
      .get('parameters')
      .items()
      .filter((parameter) => !references.follow(parameter))
    if (lost.length > 0 && isRecord(translated))
      translated.parameters = [translated.parameters ?? [], lost.map(({ value }) => value)].flat()
  }
  for (const [path, item] of references.root.get('paths').fields()) {
    const translated = paths?.[path]
    keep(item, translated)
    for (const [method, operation] of item.fields())
      keep(operation, isRecord(translated) && translated[method])
  }
}

/** The translator forgets how most lists are written, but carries an `x-` field over. */
function keepCollectionFormat(_key: string, value: unknown): unknown {
  if (!isRecord(value) || value.type !== 'array') return value
  const format = value.collectionFormat ?? 'csv'
  const isLost = value.in === 'formData' || collectionStyleOf(format) !== undefined
  return isLost ? { ...value, [COLLECTION_FORMAT]: format } : value
}

/** Translates OpenAPI 2.0 to 3.0. Places stay those of the files as they were written. */
export async function fromSwagger(references: References): Promise<Source> {
  const { root } = references
  const peer = await importPeer('swagger2openapi', 'OpenAPI 2.0', () => import('swagger2openapi'))
  const { value, origins } = bundle(references, ['definitions'])
  try {
    // The converter edits what it is given, and would spend most of its time writing out `text`.
    const options = { patch: true, warnOnly: true, resolve: false, refSiblings: 'preserve', text: '{}' }
    const { openapi } = await peer.default.convertObj(
      JSON.parse(JSON.stringify({ ...value, swagger: '2.0' }), keepCollectionFormat),
      options,
    )
    shareSchemas(openapi)
    keepUnresolvedParameters(references, openapi)
    return { ...root.source, value: openapi, placeOf: (keys) => originOf(root, origins, keys) }
  } catch (error) {
    throw new OpenApiError(root, `cannot be read as OpenAPI 2.0: ${messageOf(error)}`)
  }
}
