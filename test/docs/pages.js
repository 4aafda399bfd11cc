import { readdirSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { folderOf } from '../support/files.js'

export const read = (page) => readFileSync(page, 'utf8').replaceAll('\r\n', '\n')

export const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)]

/** Within the package, so that code there can import it by its own name. */
export const SCRATCH = resolve('reports')

export const blocksOf = (text) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({ language, code }))

export const blocksIn = (page, language) =>
  blocksOf(read(page))
    .filter((block) => block.language === language)
    .map((block) => block.code)

/** The text under each second-level heading, by its title. */
export const sectionsIn = (page) =>
  Object.fromEntries(
    read(page)
      .split(/^## /m)
      .slice(1)
      .map((text) => [text.slice(0, text.indexOf('\n')), text]),
  )

/** Loads a block as a module. What it would serve on port 3000 becomes the default export. */
export function importBlock(code) {
  const exporting = code.replace(/^(?:await )?(.*)\.listen\(3000\)$/m, 'export default $1')
  return import(join(folderOf({ 'block.js': exporting }, SCRATCH), 'block.js'))
}

/** The cells of each table row that starts with a name in backticks. */
export const rowsIn = (text) =>
  [...text.matchAll(/^\| (`.*) \|$/gm)].map(([, row]) =>
    row.split(' | ').map((cell) => cell.replaceAll('`', '')),
  )
