import { existsSync } from 'node:fs'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { messageOf } from '../../text/quote.js'
import { OpenApiError, wholeFile } from '../document/place.js'
import { readSource, type Source } from '../document/source.js'
import { type Changes, checkChanges } from './model.js'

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
