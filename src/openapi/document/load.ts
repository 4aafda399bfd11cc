import { fileURLToPath } from 'node:url'
import { isPromise } from '../../body/maybe-promise.js'
import { check, isRecord, isThenable } from '../../options/checks.js'
import { SchemaReader } from '../schema/reader.js'
import { isDocument, type OpenApiDocument } from './model.js'
import { type DocumentNode, failFast, type Report } from './node.js'
import { OperationReader } from './operations.js'
import { OpenApiError, wholeFile } from './place.js'
import { References } from './references.js'
import { readServers } from './servers.js'
import { objectSource, readSource, type Source } from './source.js'
import { fromSwagger } from './swagger.js'

/** A JSON or YAML file, one in a git revision such as `main:api.yaml`, or the document itself. */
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
  check(isRecord(input) && !isPromise(input), 'document', 'a file or an object', input)
  return objectSource(input)
}

const isSwagger = (root: DocumentNode) => /^2(?:\.0)?$/.test(String(root.get('swagger').value))

function checkVersion3(root: DocumentNode): void {
  const version = root.get('openapi')
  // A document that lacks only its version is read all the same.
  if (!version.exists && !root.get('swagger').exists && isRecord(root.get('paths').value))
    version.expected('a version such as 3.1.0', false)
  else if (!/^3(?:\.|$)/.test(String(version.value)))
    throw new OpenApiError(root, 'this is no OpenAPI document: expected "openapi: 3.x" or "swagger: 2.0"')
}

function readVersion3(references: References): OpenApiDocument {
  const { root } = references
  checkVersion3(root)
  const schemas = new SchemaReader(references)
  const operations = new OperationReader(references, schemas)
  const paths = operations.followWhole(root.get('paths')).fields()
  const parts = {
    file: root.source.file,
    title: root.get('info').get('title').text(),
    version: root.get('info').get('version').text(),
    servers: readServers(root.get('servers')).servers,
    operations: operations.read(
      paths.map(([path, node]) => [path.startsWith('/') ? path : `/${path}`, node]),
    ),
    webhooks: operations.read(root.get(root.get('webhooks').exists ? 'webhooks' : 'x-webhooks').entries()),
  }
  schemas.finish()
  const unresolved = [...new Set(references.unresolved.values())]
  const document = { ...parts, schemas: schemas.named, copies: schemas.copies, unresolved }
  referencesByDocument.set(document, references)
  return document
}

/** Only OpenAPI 2.0 gives a promise, because its translator is loaded on demand. */
function read(input: OpenApiInput, report: Report): OpenApiDocument | Promise<OpenApiDocument> {
  const references = new References(open(input), report)
  if (!isSwagger(references.root)) return readVersion3(references)
  return fromSwagger(references).then((source) => readVersion3(new References(source, report)))
}

/** Reads all that can be read, and reports the rest. It throws only where there is no document at all. */
export async function readDocument(input: OpenApiInput, report: Report): Promise<OpenApiDocument> {
  const document = await read(input, report)
  for (const { place, problem } of document.unresolved) report(place, problem, true)
  return document
}

/** A document in whatever form an app has it. */
export type GivenDocument =
  OpenApiInput | PromiseLike<OpenApiInput> | (() => OpenApiInput | PromiseLike<OpenApiInput>)

/** Loads a document at once where it can, so that a fault in it stops the server from starting. */
export function loadGiven(given: GivenDocument): OpenApiDocument | Promise<OpenApiDocument> {
  if (typeof given === 'function') return loadGiven(given())
  if (isThenable(given)) return Promise.resolve(given as PromiseLike<OpenApiInput>).then(loadGiven)
  return isDocument(given) ? given : read(given, failFast)
}

/**
 * Loads OpenAPI 3.0 to 3.2, or 2.0 with the package swagger2openapi. It follows references to other files, never
 * fetches a URL, and leaves an object as it is. Rejects with an {@link OpenApiError} for what it cannot use. A schema,
 * parameter or message whose reference leads nowhere is listed in `unresolved`.
 *
 * @example
 * const now = await loadOpenApi('api-8.yaml')
 */
export async function loadOpenApi(input: OpenApiInput): Promise<OpenApiDocument> {
  return read(input, failFast)
}
