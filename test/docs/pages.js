import { readdirSync, readFileSync } from 'node:fs'

export const read = (page) => readFileSync(page, 'utf8').replaceAll('\r\n', '\n')

export const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)]

export const blocksIn = (page, language) =>
  [...read(page).matchAll(/^```(\w*)\n(.*?)^```$/gms)]
    .filter((match) => match[1] === language)
    .map((match) => match[2])

/** The cells of each table row that starts with a name in backticks. */
export const rowsIn = (text) =>
  [...text.matchAll(/^\| (`.*) \|$/gm)].map(([, row]) =>
    row.split(' | ').map((cell) => cell.replaceAll('`', '')),
  )
