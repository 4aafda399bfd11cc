import type { BodyEdits } from '../../../versioning/declare/read-body.js'
import { editsOf } from '../../../versioning/run/operation.js'
import { readParts, writePath } from '../../../versioning/run/path.js'
import {
  type Content,
  type Contents,
  isErrorStatus,
  type OpenApiDocument,
  type Operation,
  type Parameter,
  schemasNamed,
} from '../../document/model.js'
import { routeKeyOf } from '../../document/urls.js'
import type { Schema } from '../../schema/model.js'
import type { DocumentedDeclaration } from '../declaration.js'
import { EarlierSchemas, holding } from './schemas.js'

/** Undoes a step on each operation of its newer document. */
class EarlierOperations {
  readonly #step: DocumentedDeclaration
  readonly #schemas: EarlierSchemas

  constructor(step: DocumentedDeclaration, schemas: EarlierSchemas) {
    this.#step = step
    this.#schemas = schemas
  }

  #body(given: Schema | undefined, { place }: Content, declared: BodyEdits | undefined): Schema | undefined {
    if (!declared) return given && this.#schemas.of(given)
    const open = { raw: {}, place }
    const inner = this.#schemas.at(given ?? open, declared.wrapped?.path ?? [], [], [declared.edits])
    return holding(
      open,
      declared.unwrapped?.path ?? [],
      inner ?? this.#schemas.withHeld(open, [declared.edits]),
    )
  }

  #contents(contents: Contents, declared: BodyEdits | undefined): Contents {
    const undo = (content: Content): Content =>
      content.itemSchema
        ? { ...content, itemSchema: this.#body(content.itemSchema, content, declared) }
        : { ...content, schema: this.#body(content.schema, content, declared) }
    return new Map([...contents].map(([type, content]) => [type, undo(content)]))
  }

  /** The old routes of an operation, without the base path where they have it. */
  #oldRoutes(operation: Operation): Pick<Operation, 'method' | 'path' | 'servers'>[] {
    const { table, layout, locations } = this.#step
    const { entries } = table.ofDocumented(layout.describe(operation))
    const olds = table.old.filter((old) => entries.some((entry) => entry.operation === old.operation))
    return olds.flatMap(({ rerouting }) =>
      locations.of(operation).flatMap(({ base, path: current }) => {
        if (!rerouting) return []
        const { from, to } = rerouting
        const parts = to.pattern.isPrefix ? readParts(to, current) : new Map<string, string>()
        for (const name of from.parts) if (!parts.has(name)) parts.set(name, `{${name}}`)
        const path = writePath(from, parts)
        const method = (from.method === to.method ? undefined : from.method) ?? operation.method
        const hasBase = path.startsWith(`${base}/`)
        return {
          method,
          path: hasBase ? path.slice(base.length) : path,
          servers: hasBase ? operation.servers : [],
        }
      }),
    )
  }

  /** The operation under each route that it had, the old ones first. */
  of(operation: Operation): Operation[] {
    if (!this.#step.touches(operation)) return [operation]
    const { table, layout, edits: all } = this.#step
    const edits = editsOf({ ...table.ofDocumented(layout.describe(operation)), documented: undefined })
    const undoParameter = (parameter: Parameter): Parameter => {
      const [section, name] =
        parameter.in === 'header'
          ? [edits.headers, parameter.name.toLowerCase()]
          : [edits.query, parameter.name]
      const oldName = section.renamed.find(({ to }) => to[0] === name)?.from[0] ?? parameter.name
      return { ...parameter, name: oldName, schema: parameter.schema && this.#schemas.of(parameter.schema) }
    }
    const responses = [...operation.responses].map(([status, response]) => {
      const isError = isErrorStatus(status, operation)
      const oldStatus =
        edits.statuses.get(Number(status)) ?? (isError ? all.errors?.statuses.get(Number(status)) : undefined)
      const headers = new Map(
        [...response.headers.values()]
          .map(undoParameter)
          .map((header) => [header.name.toLowerCase(), header]),
      )
      const content = this.#contents(response.content, isError ? all.errors : edits.response)
      return [String(oldStatus ?? status), { ...response, headers, content }] as const
    })
    const earlier: Operation = {
      ...operation,
      parameters: operation.parameters.map(undoParameter),
      body: operation.body && {
        ...operation.body,
        content: this.#contents(operation.body.content, edits.request),
      },
      responses: new Map(responses),
    }
    const moved = this.#oldRoutes(operation).map((route) => ({
      ...earlier,
      ...route,
      key: `${route.method} ${route.path}`,
    }))
    return [...moved, earlier]
  }
}

/**
 * The document of a version that has none: the next one's, with the step between them undone. It only says where
 * each schema occurs, for the step before. It is not exact enough to check a request or a declaration by.
 */
export function earlierDocument(step: DocumentedDeclaration): OpenApiDocument {
  const { document } = step.declaration
  const earlierSchemas = new EarlierSchemas(step.layout.planners.request.shapes, step.dependents)
  const undo = new EarlierOperations(step, earlierSchemas)
  const all = document.operations.flatMap((operation) =>
    undo.of(operation).map((earlier) => ({ earlier, isMoved: earlier.key !== operation.key })),
  )
  // Where an old route is also a current one, an old client means the old one.
  const operations = new Map<string, Operation>()
  for (const { earlier } of all.toSorted((a, b) => Number(b.isMoved) - Number(a.isMoved))) {
    const key = `${earlier.servers} ${routeKeyOf(earlier)}`
    if (!operations.has(key)) operations.set(key, earlier)
  }
  const schemas = new Map([...document.schemas].map(([name, schema]) => [name, earlierSchemas.of(schema)]))
  for (const copy of [...document.copies.values()].flat()) earlierSchemas.of(copy)
  earlierSchemas.finish()

  // A schema has another earlier form in each place where a holder's changes reach into it.
  const copies = new Map<string, Schema[]>()
  for (const name of new Set([...schemas.keys(), ...document.copies.keys()])) {
    const forms = schemasNamed(document, name).flatMap((schema) => earlierSchemas.formsOf(schema))
    const others = forms.filter((form) => form !== schemas.get(name))
    if (others.length > 0) copies.set(name, others)
  }
  return { ...document, operations: [...operations.values()], schemas, copies, unresolved: [] }
}
