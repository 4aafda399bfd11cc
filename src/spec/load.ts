import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseJson } from '../body/json-codecs.js'
import { readMarkedText } from '../body/text.js'
import { messageOf } from '../text/quote.js'
import { JsonNode } from './json-node.js'
import { type Spec, type SpecApi, SpecError, type SpecParameters } from './model.js'
import { readApi, readParameters } from './read-api.js'

export const toPath = (place: string | URL) => (place instanceof URL ? fileURLToPath(place) : place)

function specFiles(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /^[^.].*\.json$/i.test(name))
  if (names.length > 0) return names.sort().map((name) => join(folder, name))
  // Elasticsearch keeps its specs in api/, beside test/.
  if (existsSync(join(folder, 'api'))) return specFiles(join(folder, 'api'))
  throw new SpecError(folder, 'the folder has no .json files')
}

function readJson(file: string): JsonNode {
  try {
    return new JsonNode(file, parseJson(readMarkedText(readFileSync(file))))
  } catch (error) {
    throw new SpecError(file, messageOf(error))
  }
}

/** Loads what can be loaded, with an error for each file that cannot. */
export function readFolder(folder: string | URL): { spec: Spec; errors: SpecError[] } {
  const apis = new Map<string, SpecApi>()
  const errors: SpecError[] = []
  let commonParams: SpecParameters = new Map()

  function add(root: JsonNode): void {
    const entries = root.entries().filter(([name]) => name !== '$schema')
    if (entries.length === 0) root.fail("an object with the API's name as its key")
    for (const [name, node] of entries) {
      const earlier = apis.get(name)
      if (earlier)
        throw new SpecError(root.file, `at ${name}: this API is already defined in ${earlier.file}`)
      apis.set(name, readApi(name, node))
    }
  }

  for (const file of specFiles(toPath(folder))) {
    try {
      const root = readJson(file)
      if (basename(file).toLowerCase() === '_common.json') commonParams = readParameters(root.get('params'))
      else add(root)
    } catch (error) {
      if (!(error instanceof SpecError)) throw error
      errors.push(error)
    }
  }
  return { spec: { apis, commonParams }, errors }
}

/**
 * Loads a folder of API specs, in the legacy or the current shape. Throws a {@link SpecError} for a bad file.
 *
 * @example
 * const spec = loadSpec('./spec/8')
 */
export function loadSpec(folder: string | URL): Spec {
  const { spec, errors } = readFolder(folder)
  if (errors[0]) throw errors[0]
  return spec
}
