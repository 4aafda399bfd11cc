import { readMediaType } from '../media-type/parse.js'
import { quote } from '../text/quote.js'
import { type OpenApiInput, readDocument } from './document/load.js'
import { type OpenApiDocument, type Operation, partsOfPath } from './document/model.js'
import type { Report } from './document/node.js'
import { OpenApiError } from './document/place.js'
import { routeKeyOf } from './document/urls.js'
import { deprecationOf } from './serve/route-rules.js'

export interface OpenApiCheck {
  /** What keeps the document from being loaded or served. */
  readonly errors: readonly OpenApiError[]
  /** What is passed over. */
  readonly warnings: readonly OpenApiError[]
}

function checkOperation(operation: Operation, report: Report): void {
  const { body, responses, parameters, path } = operation
  for (const [type, { place }] of [body, ...responses.values()].flatMap((message) => [
    ...(message?.content ?? []),
  ]))
    if ('reason' in readMediaType(type.trim())) report(place, `${quote(type)} is no media type`, false)
  for (const [status, { place }] of responses)
    if (!/^(?:[1-5](?:\d\d|XX)|default)$/.test(status)) report(place, `${quote(status)} is no status`, false)
  for (const { name, in: location, place } of parameters) {
    if (location === 'path' && !partsOfPath(path).includes(name))
      report(place, `the path ${quote(path)} has no part ${quote(name)}`, false)
    if (location === 'querystring') report(place, 'a whole query string is not checked', false)
  }
}

function checkRoutes({ operations }: OpenApiDocument, report: Report, errors: OpenApiError[]): void {
  const routes = new Map<string, Operation>()
  for (const operation of operations) {
    checkOperation(operation, report)
    const twin = routes.get(routeKeyOf(operation))
    if (twin)
      report(
        operation.place,
        `no request tells this from ${quote(twin.key)}, so they share their rules`,
        false,
      )
    routes.set(routeKeyOf(operation), operation)
    try {
      deprecationOf([operation])
    } catch (error) {
      if (!(error instanceof OpenApiError)) throw error
      errors.push(error)
    }
  }
}

/**
 * Reports all in a document that cannot be used, where `loadOpenApi` stops at the first. It is no validator.
 *
 * @example
 * const { errors, warnings } = await checkOpenApi('api-8.yaml')
 */
export async function checkOpenApi(input: OpenApiInput): Promise<OpenApiCheck> {
  const [errors, warnings]: [OpenApiError[], OpenApiError[]] = [[], []]
  const report: Report = (place, problem, fatal) =>
    void (fatal ? errors : warnings).push(new OpenApiError(place, problem))
  try {
    checkRoutes(await readDocument(input, report), report, errors)
  } catch (error) {
    if (!(error instanceof OpenApiError)) throw error
    errors.push(error)
  }
  // What operations share is read once for each.
  const distinct = (all: OpenApiError[]) => [...new Map(all.map((error) => [error.message, error])).values()]
  return { errors: distinct(errors), warnings: distinct(warnings) }
}
