import type { Ajv2020 } from 'ajv/dist/2020.js'
import type { Direction } from '../../versioning/run/plan.js'
import { compilePattern } from '../schema/pattern.js'
import { Validator } from './validator.js'

export type Validators = Record<Direction, Validator>

/** Both packages are CommonJS, whose default export comes wrapped once more in an ES module. */
async function load<Export>(loading: Promise<{ default: unknown }>): Promise<Export | undefined> {
  try {
    const module = await loading
    return ((module.default as { default?: unknown }).default ?? module.default) as Export
  } catch (error) {
    if (/MODULE_NOT_FOUND|PATH_NOT_EXPORTED/.test(String((error as { code?: string }).code))) return undefined
    throw error
  }
}

/** Validators from the project's own Ajv, if it has one that will do. `lack` says what is missing. */
export async function findValidators(): Promise<{ validators?: Validators; lack?: string }> {
  // Only Ajv 8 has this file.
  const Ajv = await load<typeof Ajv2020>(import('ajv/dist/2020.js'))
  if (!Ajv) {
    const has = (await load(import('ajv'))) ? ', and this project has another major of it' : ''
    return {
      lack: `samples did not run. Testing with samples needs the package ajv 8${has}. Run: npm install --save-dev ajv@8 ajv-formats`,
    }
  }
  const addFormats = await load<(ajv: Ajv2020) => void>(import('ajv-formats'))
  const regExp = Object.assign((pattern: string) => compilePattern(pattern) ?? /(?:)/, { code: 'RegExp' })
  const validatorFor = (direction: Direction) => {
    const ajv = new Ajv({
      strict: false,
      validateSchema: false,
      meta: false,
      logger: false,
      multipleOfPrecision: 9,
      // Most validators run for a few samples only, so compiling them quickly counts for more.
      code: { regExp, optimize: false },
      ownProperties: true,
      inlineRefs: false,
      allErrors: true,
      verbose: true,
    })
    addFormats?.(ajv)
    return new Validator(ajv, direction)
  }
  return {
    validators: { request: validatorFor('request'), response: validatorFor('response') },
    lack: addFormats ? undefined : 'the formats of samples. Run: npm install --save-dev ajv-formats',
  }
}
