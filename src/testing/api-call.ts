import { suggest } from '../query/unknown.js'
import { deprecationOf, paramsOf, type Spec, type SpecApi, type SpecPath } from '../spec/model.js'
import { list } from '../text/quote.js'
import { asText } from './state.js'

/** The arguments of a call do not fit its API. This is what `catch: param` expects. */
export class ArgumentError extends Error {}

/** A `do` worked out as far as its method and path. */
export interface Call {
  readonly method: string
  readonly path: string
  readonly body: unknown
  readonly api?: SpecApi
  readonly specPath?: SpecPath
}

type Arguments = Record<string, unknown>

const textOf = (value: unknown) => [value ?? []].flat().map(asText).join(',')
const escaped = (value: unknown) => encodeURIComponent(textOf(value)).replaceAll('%2C', ',')

function withQuery(path: string, parameters: Arguments): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== null && value !== undefined)
  const query = given.map(([name, value]) => `${escaped(name)}=${escaped(value)}`).join('&')
  return query === '' ? path : `${path}${path.includes('?') ? '&' : '?'}${query}`
}

/** `raw` needs no spec. Its other arguments are query parameters. */
export function rawCall({ method = 'GET', path, body, ...parameters }: Arguments): Call {
  if (typeof path !== 'string' || typeof method !== 'string')
    throw new Error('[raw] takes a [path] and a [method]')
  const sendable = path.replace(/^\/?/, '/').replace(/[^!-~]+/g, encodeURIComponent)
  return { method: method.toUpperCase(), path: withQuery(sendable, parameters), body: body ?? undefined }
}

function chooseMethod({ shape }: SpecApi, { methods }: SpecPath, hasBody: boolean): string {
  if (!hasBody && methods.includes('GET')) return 'GET'
  // The legacy shape lists one set of methods for all paths, and only POST is sure to fit them all.
  if (shape === 'legacy' && methods.includes('POST')) return 'POST'
  return methods.find((method) => method !== 'GET') ?? 'GET'
}

export function apiCall(
  spec: Spec | undefined,
  name: string,
  { body, ...args }: Arguments,
  preferDeprecated: boolean,
): Call {
  if (!spec) throw new Error(`[do] names the API [${name}], which needs a spec. Give one, or use [raw]`)
  const api = spec.apis.get(name)
  if (!api) throw new Error(`The spec has no API [${name}]${suggest(name, [...spec.apis.keys()])}`)
  const params = paramsOf(spec, api)
  const isPart = (key: string) => api.paths.some(({ parts }) => parts.has(key))
  const strayWith = ({ parts }: SpecPath) =>
    Object.keys(args).filter(
      (key) => !parts.has(key) && !params.has(key) && !(isPart(key) && textOf(args[key]) === ''),
    )
  const isUnwanted = (path: SpecPath) => Number((deprecationOf(path) !== undefined) !== preferDeprecated)

  const [specPath] = api.paths
    .filter(({ parts }) => [...parts.keys()].every((key) => textOf(args[key]) !== ''))
    .sort(
      (a, b) =>
        b.parts.size - a.parts.size ||
        strayWith(a).length - strayWith(b).length ||
        isUnwanted(a) - isUnwanted(b),
    )
  if (!specPath) {
    throw new ArgumentError(
      `The arguments fill none of the paths of [${name}]: ${list(api.paths.map(({ path }) => path))}`,
    )
  }
  const stray = strayWith(specPath).map((key) => `[${key}]${suggest(key, [...params.keys()])}`)
  if (body !== undefined && body !== null && !api.body) stray.push('[body]')
  if (stray.length > 0)
    throw new ArgumentError(`[${name}] at ${specPath.path} does not take ${stray.join(', ')}`)

  const path = specPath.path.replace(/\{([^}]+)\}/g, (_, key) => escaped(args[key]))
  const query = Object.entries(args).filter(([key]) => params.has(key) && !specPath.parts.has(key))
  const method = chooseMethod(api, specPath, body !== undefined && body !== null)
  return { method, path: withQuery(path, Object.fromEntries(query)), body: body ?? undefined, api, specPath }
}
