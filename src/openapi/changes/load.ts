import { existsSync } from 'node:fs'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { check, isRecord, isThenable, optionError } from '../../options/checks.js'
import { messageOf } from '../../text/quote.js'
import type { Changes } from '../../versioning/declare/changes.js'
import { readChanges, type VersionEdits } from '../../versioning/declare/read-changes.js'
import { VERSION_NAME } from '../../versioning/history/version-list.js'
import { OpenApiError, wholeFile } from '../document/place.js'
import { readSource, type Source } from '../document/source.js'

const SECTIONS = ['schemas', 'operations', 'errors']

/** Checks all that can be checked without a document and without the list of versions. */
export function readAllChanges(changes: unknown): VersionEdits[] {
  const expected = 'an object of changes by old version, such as the awaited result of loadChanges()'
  check(isRecord(changes) && !isThenable(changes), 'changes', expected, changes)
  return Object.entries(changes as Changes).map(([name, given]) => {
    if (!VERSION_NAME.test(name) || SECTIONS.includes(name))
      throw optionError(
        `changes.${name}`,
        'is no major or other name of a version. Write { 7: { schemas, operations } }',
      )
    return readChanges(given, `changes.${name}`, { hasSchema: () => true })
  })
}

export function checkChanges(changes: unknown): asserts changes is Changes {
  readAllChanges(changes)
}

async function importSource(file: string): Promise<Pick<Source, 'value' | 'placeOf'>> {
  const place = wholeFile(file)
  if (!existsSync(file)) throw new OpenApiError(place, 'there is no such file')
  // The CommonJS build turns import() into require(), which takes no URL.
  const url = pathToFileURL(file)
  const { default: value } = await import(typeof module === 'object' ? fileURLToPath(url) : url.href).catch(
    (error) => {
      throw new OpenApiError(place, messageOf(error))
    },
  )
  if (value === undefined) throw new OpenApiError(place, 'the changes must be its default export')
  return { value, placeOf: () => place }
}

/**
 * Reads changes from a YAML or JSON file, or from the default export of a module.
 *
 * @example
 * const changes = await loadChanges('changes.yaml')
 */
export async function loadChanges(input: string | URL): Promise<Changes> {
  const file = String(input).startsWith('file:') ? fileURLToPath(input) : String(input)
  const { value, placeOf } = /\.[cm]?[jt]s$/i.test(file) ? await importSource(file) : readSource(file)
  if (value == null)
    throw new OpenApiError(wholeFile(file), 'the file is empty. Write {} if nothing has changed')
  try {
    checkChanges(value)
    return value
  } catch (error) {
    const problem = messageOf(error).replace('compatible-with: option ', '')
    const keys = /^\[changes\.(.*?)\] /.exec(problem)?.[1]?.split('.') ?? []
    throw new OpenApiError({ file, pointer: '', line: placeOf(keys).line }, problem)
  }
}
