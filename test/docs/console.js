import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { expect } from 'vitest'
import { runNode } from '../support/processes.js'

// Plays the console blocks of the manual, without a shell or curl, so that they run on any machine.

const CURL_FLAGS = {
  include: { type: 'boolean', short: 'i' },
  request: { type: 'string', short: 'X' },
  header: { type: 'string', short: 'H', multiple: true, default: [] },
  data: { type: 'string', short: 'd' },
  json: { type: 'string' },
}

/** Each command of a block, as its words, with the lines that the block shows below it. */
export function commandsIn(block) {
  return block
    .split(/^\$ /m)
    .slice(1)
    .map((text) => {
      const [command, ...shown] = text.trimEnd().split('\n')
      return { words: command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", '')), shown }
    })
}

function send(url, args) {
  const { values, positionals } = parseArgs({ args, options: CURL_FLAGS, allowPositionals: true })
  const headers = new Headers(values.header.map((line) => line.split(': ')))
  if (values.data) headers.set('content-type', 'application/x-www-form-urlencoded')
  if (values.json) for (const name of ['content-type', 'accept']) headers.set(name, 'application/json')
  const body = values.json ?? values.data
  const method = values.request ?? (body ? 'POST' : 'GET')
  return fetch(positionals[0].replace('localhost:3000', url), { method, headers, body })
}

/** The lines show any of the status line and the headers, and then the whole JSON body. */
export async function expectAnswer(response, shown) {
  const start = shown.findIndex((line) => /^[[{]/.test(line))
  expect(await response.json()).toEqual(JSON.parse(shown.slice(start).join('\n')))
  for (const line of shown.slice(0, start).filter(Boolean)) {
    const [, name, value] = /^([\w-]+): (.*)/.exec(line) ?? []
    if (name) expect(response.headers.get(name)).toContain(value)
    else expect(`HTTP/1.1 ${response.status} ${response.statusText}`).toBe(line)
  }
}

export const playCurl = async ({ words, shown }, url) => expectAnswer(await send(url, words.slice(1)), shown)

/** Runs `node` or our command. It must print the lines that are shown, and fail only if they show a break. */
export async function playProgram({ words, shown }, cwd) {
  const settings = words.filter((word) => /^[A-Z]+=/.test(word))
  const [program, ...args] = words.slice(settings.length)
  const env = { ...process.env, ...Object.fromEntries(settings.map((word) => word.split('='))) }
  const script = program === 'npx' ? [resolve('dist/cli/main.js'), ...args.slice(1)] : args
  const { code, stdout, stderr } = await runNode(script, { cwd, env })
  for (const line of shown) expect(stdout).toContain(line)
  expect(code, stdout + stderr).toBe(shown.some((line) => line.startsWith('breaking')) ? 1 : 0)
}
