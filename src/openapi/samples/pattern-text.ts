import { compilePattern } from '../schema/pattern.js'
import type { Random } from './random.js'

const TOKEN =
  /\((?:\?(?:<\w+>|:|<?[=!]))?|\[(?:\\.|[^\\\]])*\]|\\[pPu]\{[^}]*\}|\\u\w{4}|\\x\w\w|\\.|(?:[*+?]|\{\d+,?\d*\})\??|./gs
const CHARACTERS = [
  ...Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index)),
  ...'\n\téж中',
]
const LONGEST = 2000

type Writer = () => string

function countsOf(token: string): [number, number] | undefined {
  const [, least, comma, most] = /^\{(\d+)(,?)(\d*)\}/.exec(token) ?? []
  if (least) return [Number(least), Math.min(Number(most || (comma ? Infinity : least)), Number(least) + 8)]
  return ({ '*': [0, 4], '+': [1, 4], '?': [0, 1] } as Record<string, [number, number]>)[token[0] ?? '']
}

/** Reads tokens up to the end of their group. */
function readGroup(tokens: string[], random: Random): Writer {
  const branches: Writer[][] = [[]]
  for (let token = tokens.shift(); token !== undefined && token !== ')'; token = tokens.shift()) {
    const sequence = branches.at(-1) as Writer[]
    const counts = countsOf(token)
    if (token === '|') branches.push([])
    else if (counts) {
      const write = sequence.pop() ?? (() => '')
      sequence.push(() =>
        Array.from({ length: Math.min(random.between(...counts), LONGEST) }, write)
          .join('')
          .slice(0, LONGEST),
      )
    } else if (token.startsWith('(')) {
      const group = readGroup(tokens, random)
      if (!/[=!]$/.test(token)) sequence.push(group)
    } else if (!/^(?:[$^]|\\[bB])$/.test(token)) {
      const atom = compilePattern(`^${token}$`)
      const fitting = CHARACTERS.filter((char) => atom?.test(char))
      const own = token
      sequence.push(() => random.pick(fitting) ?? own)
    }
  }
  return () =>
    random
      .pick(branches)
      .map((write) => write())
      .join('')
}

/** Writes texts that most likely match a pattern. Lookarounds and back references are left to chance. */
export const patternWriter = (pattern: string, random: Random): Writer =>
  readGroup(pattern.match(TOKEN) ?? [], random)
