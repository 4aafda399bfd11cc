import type { Edits } from '../../versioning/declare/edits.js'
import type { OpenApiDocument } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { type MajorChanges, readSchemaEdits, type SchemaChanges, sectionOf } from './model.js'
import { checkFields, keepSurvivors, oldValueIn, unknownName } from './names.js'
import { Planner } from './planner.js'
import { Shapes } from './shape.js'

/** The changes since one major, and the documents that they are about. */
export interface Declaration {
  readonly document: OpenApiDocument
  readonly previous?: OpenApiDocument | undefined
  readonly changes: MajorChanges | undefined
  readonly major: number
}

export interface SchemaPlans {
  readonly shapes: Shapes
  readonly request: Planner
  readonly response: Planner
}

export function schemaNamed({ schemas }: OpenApiDocument, name: string, option: string): Schema {
  const schema = schemas.get(name)
  if (!schema) throw unknownName(option, name, 'schema of the current document', [...schemas.keys()])
  return schema
}

/** Throws for a name that the documents do not have. */
export function planSchemas({ document, previous, changes, major }: Declaration): SchemaPlans {
  const edits = new Map<Schema, Edits>()
  for (const { name, given, option } of sectionOf(changes, 'schemas', major)) {
    const schema = schemaNamed(document, name, `changes.${major}.schemas`)
    const old = previous?.schemas.get(name)
    const declared = given as SchemaChanges
    const read = readSchemaEdits(
      name,
      given,
      option,
      old && ((path, key) => oldValueIn(old, declared, path, key)),
    )
    edits.set(schema, read)
    checkFields(schema, declared, 'current', option)
    if (!old) continue
    checkFields(old, declared, 'previous', option)
    keepSurvivors(read, old, declared)
  }
  const shapes = new Shapes(edits)
  return { shapes, request: new Planner(shapes, 'request'), response: new Planner(shapes, 'response') }
}
