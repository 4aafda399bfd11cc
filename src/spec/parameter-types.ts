import type { QueryType } from '../query/types.js'
import type { SpecParameter } from './model.js'

const QUERY_TYPE_OF = new Map<string, QueryType>([
  ['boolean', 'boolean'],
  ['time', 'duration'],
  ['list', 'list'],
  ['int', 'integer'],
  ['integer', 'integer'],
  ['long', 'integer'],
  ['short', 'integer'],
  ['number', 'number'],
  ['double', 'number'],
  ['float', 'number'],
])

export const TYPE_NAMES = [...QUERY_TYPE_OF.keys(), 'string', 'enum', 'date']

/** How a type is read from a query string. Enums, dates and unknown types are text. */
export const queryTypeOf = (name: string): QueryType => QUERY_TYPE_OF.get(name) ?? 'string'

export function queryTypesOf({ types }: SpecParameter): QueryType[] {
  return types.length === 0 ? ['string'] : types.map(queryTypeOf)
}

/** The values that a parameter may have, if they are listed. Its default is one, also where it is not listed. */
export function allowedValuesOf(parameter: SpecParameter): string[] | undefined {
  if (!parameter.options) return undefined
  const defaults = [parameter.default ?? []].flat().map(String)
  const items = parameter.types.includes('list') ? defaults.flatMap((value) => value.split(',')) : defaults
  return [...new Set([...parameter.options, ...items])]
}
