import { check, checkKeys, checkStrings, checkType, isRecord, optionError } from '../options/checks.js'
import { suggest } from '../query/unknown.js'
import { list } from '../text/quote.js'
import { checkLoaded, paramsOf, type Spec, type SpecApi, type SpecParameter } from './model.js'
import { TYPE_NAMES } from './parameter-types.js'
import { splitTypes } from './read-api.js'

/** By `name` for every API that has the parameter, or by `api name` for one, which need not have it. */
export type ParameterOverrides = Readonly<
  Record<
    string,
    {
      /** As in a spec file, such as `list` or `boolean|long`. */
      readonly type?: string
      /** Replaces the listed values. An empty list allows any. */
      readonly options?: readonly string[]
      readonly required?: boolean
    }
  >
>

interface Override {
  readonly option: string
  readonly api: string | undefined
  readonly name: string
  readonly changes: Partial<SpecParameter>
}

function readOverride(key: string, given: ParameterOverrides[string]): Override {
  const option = `params.${key}`
  checkKeys(given, option, ['type', 'options', 'required'])
  const { type, options, required } = given
  checkType(type, `${option}.type`, 'string')
  checkType(required, `${option}.required`, 'boolean')
  checkStrings(options ?? [], `${option}.options`)
  const types = type === undefined ? undefined : splitTypes(type)
  const areKnown = types?.every((name) => TYPE_NAMES.includes(name)) ?? true
  check(areKnown, `${option}.type`, `one or more of ${list(TYPE_NAMES)}, joined by "|"`, type)
  const [, api, name = ''] = /^(?:(\S+)\s+)?(.*)$/s.exec(key.trim()) ?? []
  const changes = {
    ...(types && { types }),
    ...(options && { options: options.length > 0 ? options : undefined }),
    ...(required !== undefined && { required }),
  }
  return { option, api, name, changes }
}

/** An override that fits nothing in any of the specs is most likely misspelled. */
function checkFits({ option, api, name }: Override, specs: readonly Spec[]): void {
  const known = specs.flatMap((spec) =>
    [...spec.apis.values()].flatMap((each) =>
      api === undefined ? [...paramsOf(spec, each).keys()] : each.name,
    ),
  )
  if (known.includes(api ?? name)) return
  const kind = api === undefined ? 'parameter' : 'API'
  throw optionError(option, `names no ${kind} of the spec${suggest(api ?? name, [...new Set(known)])}`)
}

function overridden(spec: Spec, overrides: readonly Override[]): Spec {
  function apply(api: SpecApi): SpecApi {
    const known = paramsOf(spec, api)
    const own = new Map(api.params)
    // The override for one API is laid over that for all.
    for (const { name, changes } of [
      ...overrides.filter((override) => override.api === undefined && known.has(override.name)),
      ...overrides.filter((override) => override.api === api.name),
    ]) {
      own.set(name, { types: [], required: false, ...(own.get(name) ?? known.get(name)), ...changes })
    }
    return { ...api, params: own }
  }
  return { ...spec, apis: new Map([...spec.apis].map(([name, api]) => [name, apply(api)])) }
}

/** Specs, given by their name in errors, with some query parameters changed to what the server really takes. */
export function overrideParams(specs: Readonly<Record<string, Spec>>, params: ParameterOverrides): Spec[] {
  for (const [name, spec] of Object.entries(specs)) checkLoaded(spec, name)
  check(isRecord(params), 'params', 'an object of parameters by name', params)
  const overrides = Object.entries(params).map(([key, given]) => readOverride(key, given))
  for (const override of overrides) checkFits(override, Object.values(specs))
  return Object.values(specs).map((spec) => overridden(spec, overrides))
}
