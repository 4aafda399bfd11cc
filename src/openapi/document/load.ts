import { fileURLToPath } from 'node:url'
import { check, isRecord } from '../../options/checks.js'
import { SchemaReader } from '../schema/reader.js'
import { readServers } from './access.js'
import type { OpenApiDocument } from './model.js'
import { failFast, type Report } from './node.js'
import { OperationReader } from './operations.js'
import { OpenApiError, wholeFile } from './place.js'
import { References } from './references.js'
import { objectSource, readSource, type Source } from './source.js'
import { fromSwagger } from './swagger.js'

/** A JSON or YAML file, or the document itself. */
export type OpenApiInput = string | URL | object

const referencesByDocument = new WeakMap<OpenApiDocument, References>()

/** The files behind a document, in OpenAPI 3. */
export const referencesOf = (document: OpenApiDocument) => referencesByDocument.get(document)

function open(input: OpenApiInput): Source {
  if (typeof input === 'string' || input instanceof URL) {
    const name = String(input)
    if (/^https?:\/\//i.test(name))
      throw new OpenApiError(wholeFile(name), 'a URL is never fetched. Save the document, and name its file')
    return readSource(name.startsWith('file:') ? fileURLToPath(name) : name)
  }
  check(isRecord(input) && !(input instanceof Promise), 'document', 'a file or an awaited object', input)
  return objectSource(input)
}

async function toVersion3(source: Source, report: Report): Promise<References> {
  const references = new References(source, report)
  const { root } = references
  if (/^2(?:\.0)?$/.test(String(root.get('swagger').value)))
    return new References(await fromSwagger(references), report)
  const version = root.get('openapi')
  // A document that lacks only its version is read all the same.
  if (!version.exists && !root.get('swagger').exists && isRecord(root.get('paths').value))
    version.expected('a version such as 3.1.0', false)
  else if (!/^3(?:\.|$)/.test(String(version.value)))
    throw new OpenApiError(root, 'this is no OpenAPI document: expected "openapi: 3.x" or "swagger: 2.0"')
  return references
}

/** Reads all that can be read, and reports the rest. It throws only where there is no document at all. */
export async function readDocument(input: OpenApiInput, report: Report): Promise<OpenApiDocument> {
  const references = await toVersion3(open(input), report)
  const { root } = references
  const schemas = new SchemaReader(references)
  const operations = new OperationReader(references, schemas)
  const paths = (references.follow(root.get('paths')) ?? root.get('paths')).fields()
  const document = {
    file: root.source.file,
    title: root.get('info').get('title').text(),
    version: root.get('info').get('version').text(),
    servers: readServers(root.get('servers')) ?? [],
    operations: operations.read(
      paths.map(([path, node]) => [path.startsWith('/') ? path : `/${path}`, node]),
    ),
    webhooks: operations.read(root.get(root.get('webhooks').exists ? 'webhooks' : 'x-webhooks').entries()),
    schemas: schemas.named,
  }
  schemas.finish()
  referencesByDocument.set(document, references)
  return document
}

/**
 * Loads OpenAPI 3.0 to 3.2, or 2.0 with the package swagger2openapi. It follows references to other files, never
 * fetches a URL, and leaves an object as it is. Rejects with an {@link OpenApiError} for what it cannot use.
 *
 * @example
 * const now = await loadOpenApi('api-8.yaml')
 */
export function loadOpenApi(input: OpenApiInput): Promise<OpenApiDocument> {
  return readDocument(input, failFast)
}
