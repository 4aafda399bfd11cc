import { existsSync } from 'node:fs'
import { resolve } from 'node:path'

const folder = process.env.CORPUS_DIR
if (!folder || !existsSync(folder)) {
  throw new Error('Set CORPUS_DIR to the folder with the public test data. See docs/contributing.md.')
}

export const inCorpus = (...names) => resolve(folder, ...names)
