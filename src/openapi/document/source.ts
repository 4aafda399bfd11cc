import { readFileSync, statSync } from 'node:fs'
import jsYaml from 'js-yaml'
import { parseJson } from '../../body/json-codecs.js'
import { readMarkedText } from '../../body/text.js'
import { describeYamlFault } from '../../codecs/yaml-schema.js'
import { messageOf } from '../../text/quote.js'
import { jsonLines } from './json-lines.js'
import { type Lines, lineAt, yamlLines } from './lines.js'
import { OpenApiError, type Place, toPointer, wholeFile } from './place.js'

/** The data of one file, which can say where a value is written. */
export interface Source {
  readonly file: string
  readonly value: unknown
  placeOf(keys: readonly string[]): Place
}

const { merge } = (jsYaml as unknown as { types: { merge: jsYaml.Type } }).types

// JSON's types and `<<`, so that a document means the same in both formats: a date stays a string.
const YAML_OPTIONS = {
  schema: jsYaml.CORE_SCHEMA.extend({ implicit: [merge] }),
  maxDepth: 1000,
  maxTotalMergeKeys: 1_000_000,
}

function sourceOf(file: string, value: unknown, findLines?: () => Lines): Source {
  let lines: Lines | undefined
  const placeOf = (keys: readonly string[]) => ({
    file,
    pointer: toPointer(keys),
    get line() {
      lines ??= findLines?.()
      return lines && lineAt(lines, keys)
    },
  })
  return { file, value, placeOf }
}

export const objectSource = (value: unknown) => sourceOf('(object)', value)

function parse(file: string, text: string): Source {
  if (/^\s*[{[]/.test(text)) {
    try {
      return sourceOf(file, parseJson(text), () => jsonLines(text))
    } catch (error) {
      // Under another name it may be YAML's flow style.
      if (/\.json$/i.test(file)) throw error
    }
  }
  return sourceOf(file, jsYaml.load(text, YAML_OPTIONS), () => yamlLines(text, YAML_OPTIONS))
}

/** Reads a JSON or YAML file. */
export function readSource(file: string): Source {
  try {
    const stats = statSync(file, { throwIfNoEntry: false })
    if (!stats || stats.isDirectory()) throw new Error('there is no such file')
    return parse(file, readMarkedText(readFileSync(file)))
  } catch (error) {
    throw new OpenApiError(wholeFile(file), describeYamlFault(error) ?? messageOf(error))
  }
}
