import { isPlainObject } from '../../../body/plain-data.js'
import type { Fields } from '../../declare/field-path.js'

/** A function that walks a chain, as from parent to parent, would never come to the end of a stand-in. */
const MAX_STAND_IN_READS = 1000

/** Takes the place of any value: it is truthy, has every field and method, and counts as the text "0". */
function standIn(): unknown {
  let reads = 0
  const anything: unknown = new Proxy(() => {}, {
    apply: () => anything,
    get(_, name) {
      if (++reads > MAX_STAND_IN_READS) throw new RangeError('A stand-in was read too often')
      if (name === Symbol.toPrimitive) return () => '0'
      if (name === Symbol.iterator) return () => [].values()
      return name === 'then' ? undefined : anything
    },
  })
  return anything
}

/** The dotted paths of the fields that a function has asked a patch for. */
export class PatchReads {
  readonly present = new Map<string, unknown>()
  readonly absent = new Set<string>()
  /** Whether the function took all fields at once, as `{ ...patch }` does, so that its reads say nothing. */
  tookAll = false
  isOpen = true
  readonly #forAbsent: unknown

  /** With `goesOn`, an absent field has a stand-in, so that the function gets to the fields that it reads later. */
  constructor(goesOn = false) {
    this.#forAbsent = goesOn ? standIn() : undefined
  }

  watch(fields: Fields, prefix = ''): Fields {
    const note = (name: string | symbol): unknown => {
      const value = fields[name as string]
      const isField = typeof name === 'string' && name !== 'toJSON' && name !== 'then'
      if (!this.isOpen || !isField) return value
      if (!(name in fields)) {
        this.absent.add(prefix + name)
        return this.#forAbsent
      }
      if (isPlainObject(value)) return this.watch(value, `${prefix}${name}.`)
      if (Object.hasOwn(fields, name)) this.present.set(prefix + name, value)
      return value
    }
    return new Proxy(fields, {
      get: (_, name) => note(name),
      has: (_, name) => note(name) !== undefined,
      ownKeys: () => {
        this.tookAll ||= this.isOpen && prefix === ''
        return Reflect.ownKeys(fields)
      },
    })
  }
}
