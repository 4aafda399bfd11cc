import type { ValueType } from '../../versioning/declare/field-changes.js'
import type { Comparison } from '../compare/comparison.js'
import type { Schema } from '../schema/model.js'
import type { Random } from './random.js'

export type Preset = (random: Random) => unknown

const seconds: Preset = (random) => random.between(0, 2 ** 31)
const dateTime: Preset = (random) => new Date(random.between(0, 2 ** 31) * 1000).toISOString()

function presetFor(sent: ValueType, taken: ValueType): Preset | undefined {
  if (sent === 'date-time' || (sent === 'string' && taken === 'date-time')) return dateTime
  if (sent === 'unix-time' || (sent === 'number' && taken === 'unix-time')) return seconds
  if (sent === 'number') return taken === 'boolean' ? (random) => random.between(0, 1) : undefined
  if (sent !== 'string' && sent !== 'commas') return undefined
  if (taken === 'boolean') return (random) => String(random.chance(0.5))
  return taken === 'number' || taken === 'unix-time' ? (random) => String(random.between(1, 1000)) : undefined
}

/**
 * `retyped` says that a text holds a number or a date, where a document may only say that it is text. Samples
 * believe it, unless the document says more.
 */
export function retypedValues(comparisons: readonly Comparison[]): Map<Schema, Preset> {
  const presets = new Map<Schema, Preset>()
  for (const { edits, used, writer, isRequest } of comparisons) {
    const retyped = edits.find((own) => own.retyped && used.has(own.retyped.change))?.retyped
    const [schema] = writer.schemas
    const saysMore =
      writer.values || writer.partWith('pattern') || (writer.types.has('string') && writer.partWith('format'))
    if (!retyped || !schema || saysMore) continue
    const preset = isRequest ? presetFor(retyped.was, retyped.now) : presetFor(retyped.now, retyped.was)
    if (preset) presets.set(schema, preset)
  }
  return presets
}
