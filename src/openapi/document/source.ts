import { readFileSync, statSync } from 'node:fs'
import { dirname, isAbsolute, join } from 'node:path'
import jsYaml from 'js-yaml'
import { parseJson } from '../../body/json-codecs.js'
import { readMarkedText } from '../../body/text.js'
import { describeYamlFault } from '../../codecs/yaml-schema.js'
import { messageOf } from '../../text/quote.js'
import { jsonLines } from './json-lines.js'
import { type Lines, lineAt, yamlLines } from './lines.js'
import { OpenApiError, type Place, toPointer, wholeFile } from './place.js'
import { fileBeside, parseRevisionFile, readRevisionFile } from './revision.js'

/** The data of one file, which can say where a value is written. */
export interface Source {
  readonly file: string
  readonly value: unknown
  placeOf(keys: readonly string[]): Place
  /** The name of the file that a path written in this one means. */
  beside(path: string): string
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
  return { file, value, placeOf, beside: (path) => (isAbsolute(path) ? path : join(dirname(file), path)) }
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

/** Reads a JSON or YAML file. A name such as `main:api.yaml` that no file has is read from git. */
export function readSource(file: string): Source {
  try {
    const stats = statSync(file, { throwIfNoEntry: false })
    if (stats && !stats.isDirectory()) return parse(file, readMarkedText(readFileSync(file)))
    const inRevision = parseRevisionFile(file)
    if (!inRevision) throw new Error('there is no such file')
    const { found, bytes } = readRevisionFile(inRevision)
    const source = parse(`${found.revision}:${found.path}`, readMarkedText(bytes))
    return { ...source, beside: (path) => (isAbsolute(path) ? path : fileBeside(found, path)) }
  } catch (error) {
    throw new OpenApiError(wholeFile(file), describeYamlFault(error) ?? messageOf(error))
  }
}
